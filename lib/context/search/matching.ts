import { didYouMean, NotFoundError } from "../../base/mod.ts";
import type { Entry, EntryTable } from "../../entries/mod.ts";
import { findEntries } from "../../entries/search.ts";
import { SiteIndex, urlIn } from "../../entries/sites.ts";

const HOST_AND_PATH = /^[\w-]+(\.[\w-]+)+\//;

/** Options of {@linkcode matchingEntries}. */
export interface MatchOptions {
  /** Whether to search the notes too. A command that has no `--notes` leaves it out. */
  readonly notes?: boolean;
  /** Of several matches, only those with this field count. */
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
  const all = entries.list();
  // A blank query is most likely an unset variable, and would match everything.
  const byText = query.trim() === "" ? [] : findEntries(all, query, notes);
  const bySite = urlIn(query) ? (await SiteIndex.of(all)).search(query, notes) : [];
  const matches = [...new Set([...bySite, ...byText.sort((a, b) => a.name < b.name ? -1 : 1)])];
  if (matches.length === 0) {
    // The message does not repeat the words, since one may be a secret.
    throw new NotFoundError("no entry matches", {
      hint: didYouMean(query, entries.names()) ?? whereTuckLooks(query, notes),
    });
  }
  // Of a single match, the caller's error can say which fields it has instead.
  if (having === undefined || matches.length === 1) return matches;
  const withField = matches.filter(({ fields }) => Object.hasOwn(fields, having));
  if (withField.length > 0) return withField;
  throw new NotFoundError(`${matches.length} entries match, but none has a field "${having}"`);
}

function whereTuckLooks(query: string, notes: boolean | undefined): string {
  if (HOST_AND_PATH.test(query)) {
    return "to find the entries for a page, put https:// before its URL";
  }
  const places = `names, titles, usernames${notes ? ", notes" : ""} and URLs`;
  const more = notes === false ? ", and with --notes the notes too" : "";
  return `tuck searches ${places}${more}; \`tuck ls\` lists the names`;
}
