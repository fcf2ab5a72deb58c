import { didYouMean, NotFoundError } from "../../base/mod.ts";
import type { Entry, EntryTable } from "../../entries/mod.ts";
import { findEntries } from "../../entries/search.ts";
import { SiteIndex, urlIn } from "../../entries/sites.ts";

/** Options of {@linkcode matchingEntries}. */
export interface MatchOptions {
  /** Whether to search the notes too. */
  readonly notes?: boolean;
  /** A field that a match must have. */
  readonly having?: string;
}

/**
 * The entries that contain every word of the query, sorted by name; a blank query has no words and
 * matches nothing. If a word is a URL, the entries that fit its site come first, best first.
 *
 * @throws {NotFoundError} if there is none.
 */
export async function matchingEntries(
  entries: EntryTable,
  query: string,
  { notes, having }: MatchOptions = {},
): Promise<Entry[]> {
  const candidates = entries.list()
    .filter(({ fields }) => having === undefined || Object.hasOwn(fields, having));
  // A blank query is most likely an unset variable, and would match everything.
  const byText = query.trim() === "" ? [] : findEntries(candidates, query, notes);
  const bySite = urlIn(query) ? (await SiteIndex.of(candidates)).search(query, notes) : [];
  const matches = [...new Set([...bySite, ...byText.sort((a, b) => a.name < b.name ? -1 : 1)])];
  if (matches.length > 0) return matches;
  // The message does not repeat the words, since one may be a secret.
  throw new NotFoundError(`no entry ${having ? `with a field "${having}" ` : ""}matches`, {
    hint: didYouMean(query, candidates.map(({ name }) => name)) ??
      `tuck searches names, titles, usernames${notes ? ", notes" : ""} and URLs; ` +
        "`tuck ls` lists the names",
  });
}
