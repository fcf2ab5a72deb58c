/** Text as a part of a name: whitespace becomes `-`. */
export function hyphenate(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  const words = text.toWellFormed().normalize("NFC").split(/[\s\p{Cc}]+/u);
  return words.filter((word) => word !== "").join("-");
}

/** The host of an address. Exports hold ones that `URL` refuses, such as without a scheme. */
export function hostOf(url: string): string {
  const [authority] = url.trim().replace(/^[a-z][a-z\d+.-]*:\/\//i, "").split(/[/?#]/, 1);
  const host = authority.slice(authority.lastIndexOf("@") + 1).replace(/:\d*$/, "");
  // Anything else, such as `ada:pass` from `ada:pass/word@host`, may be a part of a secret.
  return /^([\p{L}\p{M}\p{N}._-]+|\[[\da-f:.]+\])$/iu.test(host) ? host.toLowerCase() : "";
}

/** The name of an entry that has neither a title nor an address. */
export const UNTITLED = "untitled";

/** A word as people write one: `bank`, `PIN`, `apiKey`, `Joe's`, `2FA`, `url2` or a small number. */
const PLAIN_WORD = /^(\p{Lu}?[\p{Ll}\p{Lo}\p{M}'’]+(\p{Lu}\p{Ll}{2,})*(ID|URL)?|\p{Lu}+|\d\d?)$/u;
const WORD_WITH_DIGIT =
  /^(2fa|s3|ipv[46]|(url|e?mail|user|login|pass(word)?|pin|puk|key|code|phone|address|oauth|question|answer)\d\d?)$/i;

/** Whether text that nobody marked as a label or a title reads like one, and not like a secret. */
export function isPlainLabel(text: string): boolean {
  if (text.length > 40 || !/^\p{L}|^2fa/iu.test(text) || / (is|was|are|were) /i.test(text)) {
    return false;
  }
  const words = text.split(/[ _./&()#-]+/).filter(Boolean);
  return words.length <= 4 &&
    words.every((word) => PLAIN_WORD.test(word) || WORD_WITH_DIGIT.test(word));
}
