// Where `--columns` says one thing and the file's own header another, the list wins.

import type { Source } from "../../source.ts";
import { findColumns, type Meaning, wordOf } from "./columns.ts";
import type { Header } from "./header.ts";

const MAIN_ROLES = new Set<Meaning>([
  "folder",
  "name",
  "username",
  "password",
  "url",
  "otp",
  "notes",
]);

/**
 * Warns of the columns where the list `given` contradicts the file's `own` header. Returns what the
 * list makes of the columns that the header calls a password, where that is something else.
 */
export function reportOverrides(given: readonly string[], own: Header, source: Source): Meaning[] {
  const inHeader = meaningsOf(own.headings, own.dialect.meanings);
  const overrides: string[] = [];
  const passwordReadAs: Meaning[] = [];
  for (const [column, meaning] of meaningsOf(given).entries()) {
    const stated = inHeader[column];
    if (meaning === stated || given[column] === "-") continue;
    const isPassword = stated === "password";
    if (!isPassword && !(MAIN_ROLES.has(stated) && MAIN_ROLES.has(meaning))) continue;
    const heading = own.headings[column].trim();
    overrides.push(`column ${column + 1}, "${heading}", is read as ${given[column]}`);
    // A description names an entry that has no title.
    if (isPassword) passwordReadAs.push(wordOf(given[column]) === "description" ? "name" : meaning);
  }
  if (overrides.length > 0) source.warn(`--columns overrides the header: ${overrides.join("; ")}`);
  return passwordReadAs;
}

function meaningsOf(
  headings: readonly string[],
  ofDialect?: Readonly<Record<string, Meaning>>,
): Meaning[] {
  const meanings = headings.map((): Meaning => "field");
  for (const [meaning, columns] of findColumns(headings.map(wordOf), ofDialect)) {
    for (const column of columns) meanings[column] = meaning;
  }
  return meanings;
}
