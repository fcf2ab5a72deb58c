import { type Entry, EntryTable, type Fields, type ReadonlyEntries } from "../entries/mod.ts";
import { fold, searchText } from "../entries/search.ts";
import { SiteIndex, urlIn } from "../entries/sites.ts";
import { siteOf } from "./fields.ts";
import { bestMatches, type Searchable } from "./filter.ts";
import { type EarlierValue, earlierValues } from "./history.ts";
import type { Columns } from "./layout.ts";
import { widthOf } from "./spans.ts";

/** A row of the list: an entry's name, or the number of a line that has no name. */
export type Row = string | number;

/** The rows to list, and how many there would be without the limit on matches. */
export interface Listing {
  readonly rows: readonly Row[];
  readonly total: number;
}

interface Listed extends Searchable {
  readonly fields: Fields;
}

const MAX_MATCHES = 1000;
// Column widths come from a sample. Measuring every row of a huge vault would delay the first
// frame.
const MEASURED_ROWS = 1000;

/** A row's label. A line without a name gets a number, because its text may be a secret. */
export function labelOf(row: Row): string {
  return typeof row === "string" ? row : `(no name ${row + 1})`;
}

/**
 * The vault at one moment, as rows: plain lines as they were written, then records by name, then
 * the lines without a name.
 */
export class Catalog {
  readonly rows: readonly Row[];
  /** The width of the widest name, username and site. */
  readonly widest: Columns;
  readonly #entries: ReadonlyEntries;
  readonly #listed: readonly Listed[];
  readonly #unnamed: readonly string[];
  /** Made only once a URL is in the filter, since it loads the list of public suffixes. */
  #sites?: SiteIndex;

  constructor(entries: ReadonlyEntries) {
    const { plain, records } = listedOf(entries);
    this.#entries = entries;
    this.#listed = [...plain, ...records.sort(byName)];
    this.#unnamed = entries.unnamed();
    this.rows = [...this.#listed.map(({ name }) => name), ...this.#unnamed.keys()];
    const longest = this.rows.reduce((most: number, row) => Math.max(most, labelOf(row).length), 0);
    this.widest = {
      name: Math.max(longest, widestOf(this.rows, labelOf)),
      username: widestOf(records.filter(({ fields }) => fields.username), (r) => r.fields.username),
      site: widestOf(records.filter(({ fields }) => fields.url), (r) => siteOf(r.fields)),
    };
  }

  /** The entry of a row. For a line without a name, the whole line is the password. */
  entry(row: Row): Entry | undefined {
    if (typeof row === "string") return this.#entries.get(row);
    return { name: labelOf(row), fields: { password: this.#unnamed[row] } };
  }

  /** What an entry held before, latest first. */
  history(entry: Entry): EarlierValue[] {
    return earlierValues(entry, this.#entries.history(entry.name));
  }

  /** The rows that match, best first. Once sites are indexed, those for a URL's site lead. */
  filter(query: string): Listing {
    if (query.trim() === "") return { rows: this.rows, total: this.rows.length };
    const { best, total } = bestMatches(this.#listed, query, MAX_MATCHES);
    const bySite = this.#sites?.search(query).map(({ name }) => name) ?? [];
    if (bySite.length === 0) return { rows: best, total };
    const rows = [...new Set([...bySite, ...best])];
    return { rows, total: total + rows.length - best.length };
  }

  /** Whether `indexSites` must run before `filter` can find all that this query means. */
  needsSiteIndex(query: string): boolean {
    return this.#sites === undefined && urlIn(query) !== undefined;
  }

  async indexSites(): Promise<void> {
    this.#sites = await SiteIndex.of(this.#listed);
  }
}

function listedOf(entries: ReadonlyEntries): { plain: Listed[]; records: Listed[] } {
  const lines = EntryTable.linesOf(entries);
  const plain: Listed[] = [];
  const records: Listed[] = [];
  lines.parsed().labels().forEach((name, position) => {
    const line = lines.line(position);
    if (name === undefined || !("record" in line) || line.record.state.removed) return;
    const { fields } = line.record.state;
    const foldedName = fold(name);
    if (line.kind === "plain") plain.push({ name, fields, foldedName, text: foldedName });
    else records.push({ name, fields, foldedName, text: searchText({ name, fields }) });
  });
  return { plain, records };
}

function byName(a: Listed, b: Listed): number {
  return (a.foldedName === b.foldedName ? a.name < b.name : a.foldedName < b.foldedName) ? -1 : 1;
}

function widestOf<T>(items: readonly T[], textOf: (item: T) => string): number {
  const step = Math.ceil(items.length / MEASURED_ROWS);
  let widest = 0;
  for (let i = 0; i < items.length; i += step) {
    widest = Math.max(widest, widthOf([[textOf(items[i])]]));
  }
  return widest;
}
