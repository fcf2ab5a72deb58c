// Which fields may be seen, and finding entries by them. A search that looked at a secret would
// tell it, one guess at a time.

import type { Entry, Fields } from "./types.ts";

const OPEN_FIELD = /^(?:title|username|url\d*)$/;
const NOT_ASCII = /[^ -~\n]/;
const ACCENTS = /[\u0300-\u036f]/g;
/** Accented letters that Unicode does not take apart. */
const STROKED: Readonly<Record<string, string>> = { Ø: "O", Ł: "L", Đ: "D", Ħ: "H", Ŧ: "T" };

/** Whether a field is masked until it is revealed. One that tuck does not know is. */
export function isSecret(field: string): boolean {
  return !OPEN_FIELD.test(field);
}

/** The field that a person means if they name none: the password, or else a one-time secret. */
export function mainField({ password, otp }: Fields): "password" | "otp" {
  return !password && otp ? "otp" : "password";
}

/** Text without its case and accents. */
export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toUpperCase();
  // Capitals, because they have one sigma and no ß.
  return text.normalize("NFKD").replace(ACCENTS, "").toLowerCase().toUpperCase()
    .replace(/[ØŁĐĦŦ]/g, (letter) => STROKED[letter]).normalize("NFC");
}

/** The folded words of a query. */
export function queryWords(query: string): string[] {
  return fold(query).split(/\s+/).filter((word) => word !== "");
}

/** All that a search may see of an entry, folded. An entry matches if this holds every word. */
export function searchText({ name, fields }: Entry): string {
  let text = name;
  for (const field in fields) if (!isSecret(field)) text += `\n${fields[field]}`;
  return fold(text);
}

/**
 * The entries that hold every word of the query in their name, title, username or URLs.
 *
 * @param notes whether to look in the notes too. They are secret, so the person must ask for that.
 */
export function findEntries(entries: readonly Entry[], query: string, notes = false): Entry[] {
  const words = queryWords(query);
  return entries.filter((entry) => {
    const text = searchText(entry) + (notes ? `\n${fold(entry.fields.notes ?? "")}` : "");
    return words.every((word) => text.includes(word));
  });
}
