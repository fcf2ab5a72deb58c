// How `show` and `copy` find one entry from a name or a few words.

import { note } from "../../asking/mod.ts";
import { didYouMean, NotFoundError } from "../../base/mod.ts";
import type { Entry, EntryTable } from "../../entries/mod.ts";
import { findEntries } from "../../entries/search.ts";
import type { Context } from "../context.ts";
import { entryRows } from "./entry_rows.ts";

const MAX_CANDIDATES = 10;

/**
 * The entry with exactly this name, or else the one that matches these words. If several match, a
 * person at a terminal chooses one, and a script gets an error that names them.
 */
export async function pickEntry(
  context: Context,
  entries: EntryTable,
  words: readonly string[],
): Promise<Entry> {
  const query = words.join(" ");
  const exact = entries.get(query);
  if (exact) return exact;
  // The name of a removed entry must not match some other entry. `require` throws, and says why.
  if (entries.removedNames().includes(query.normalize("NFC"))) return entries.require(query);
  const matches = matchingEntries(entries, query);
  if (matches.length === 1) {
    note(`found "${matches[0].name}"`);
    return matches[0];
  }
  if (!Deno.stdin.isTerminal() || !Deno.stderr.isTerminal()) throw ambiguous(matches);
  const { select } = await import("../../terminal/prompts/mod.ts");
  const rows = entryRows(matches);
  const index = await select("Which? ", [...rows.keys()], {
    label: (index) => rows[index],
    terminal: await context.person.terminal(),
  });
  context.person.releaseTerminal();
  return matches[index];
}

/** The entries that contain every word of the query, sorted by name. It throws if there is none. */
export function matchingEntries(entries: EntryTable, query: string): Entry[] {
  // A blank query is most likely an unset variable, and would match everything.
  const matches = query.trim() === "" ? [] : findEntries(entries.list(), query);
  if (matches.length > 0) return matches.sort((a, b) => a.name < b.name ? -1 : 1);
  // The message does not repeat the words, since one may be a secret.
  throw new NotFoundError("no entry matches", {
    hint: didYouMean(query, entries.names()) ??
      "tuck searches names, titles, usernames and URLs; `tuck ls` lists the names",
  });
}

function ambiguous(matches: readonly Entry[]): NotFoundError {
  const names = matches.slice(0, MAX_CANDIDATES).map(({ name }) => `"${name}"`).join(", ");
  const rest = matches.length - MAX_CANDIDATES;
  return new NotFoundError(
    `${matches.length} entries match: ${names}${rest > 0 ? ` and ${rest} more` : ""}`,
    { hint: "give the exact name, or more words; `tuck find` lists them all" },
  );
}
