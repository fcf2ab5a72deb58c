// How an imported entry gets its name. Names are shown unmasked, so no secret may end up in one.

import type { Draft } from "./draft.ts";

/** The name of an entry that has neither a title nor a URL. */
export const UNTITLED = "untitled";

/**
 * The name for a draft. Where the name spells the folder or the title differently, `originals` has
 * a field with the original spelling, so that nothing is lost.
 */
export function nameDraft(
  { folders, title, fields }: Draft,
): { name: string; originals: [field: string, value: string][] } {
  const path = folders.map(hyphenate).filter((folder) => folder !== "");
  const leaf = hyphenate(title) || hyphenate(hostOf(fields.url ?? "")) || UNTITLED;
  const originals: [string, string][] = [];
  const folder = folders.filter((folder) => folder !== "").join("/");
  if (folder.normalize("NFC") !== path.join("/")) originals.push(["folder", folder]);
  if (title.trim() !== "" && title.normalize("NFC") !== leaf) originals.push(["title", title]);
  return { name: [...path, leaf].join("/"), originals };
}

/** Makes text fit for a name: each run of whitespace or control characters becomes `-`. */
export function hyphenate(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  const words = text.toWellFormed().normalize("NFC").split(/[\s\p{Cc}]+/u);
  return words.filter((word) => word !== "").join("-");
}

/** The host in a URL, or "". Exports hold URLs that `new URL` refuses, such as with no scheme. */
export function hostOf(url: string): string {
  const [authority] = url.trim().replace(/^[a-z][a-z\d+.-]*:\/\//i, "").split(/[/?#]/, 1);
  const host = authority.slice(authority.lastIndexOf("@") + 1).replace(/:\d*$/, "");
  // What does not look like a host may be part of a password, as `ada:pass` in
  // `ada:pass/word@host`.
  return /^([\p{L}\p{M}\p{N}._-]+|\[[\da-f:.]+\])$/iu.test(host) ? host.toLowerCase() : "";
}

/** A word as people write it in a label: `bank`, `PIN`, `apiKey`, `Joe's` or a small number. */
const PLAIN_WORD = /^(\p{Lu}?[\p{Ll}\p{Lo}\p{M}'’]+(\p{Lu}\p{Ll}{2,})*(ID|URL)?|\p{Lu}+|\d\d?)$/u;
/** The few words with a digit that are common in labels, such as `2FA` and `url2`. */
const WORD_WITH_DIGIT =
  /^(2fa|s3|ipv[46]|(url|e?mail|user|login|pass(word)?|pin|puk|key|code|phone|address|oauth|question|answer)\d\d?)$/i;

/**
 * Whether text reads like a label or a title and not like a secret, where the export does not say.
 */
export function isPlainLabel(text: string): boolean {
  const startsLikeAWord = /^\p{L}|^2fa/iu.test(text);
  const isSentence = / (is|was|are|were) /i.test(text);
  if (text.length > 40 || !startsLikeAWord || isSentence) return false;
  const words = text.split(/[ _./&()#-]+/).filter(Boolean);
  return words.length <= 4 &&
    words.every((word) => PLAIN_WORD.test(word) || WORD_WITH_DIGIT.test(word));
}
