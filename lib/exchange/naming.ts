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
