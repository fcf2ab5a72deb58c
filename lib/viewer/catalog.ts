import type { Entry, ReadonlyEntries } from "../entries/mod.ts";
import { visibleWidth } from "../terminal/text.ts";
import { indexNames, type Matches } from "../entries/fuzzy.ts";

/** A row of the list: an entry's name, or the number of a line that has no name. */
export type Row = string | number;

/** The rows to list, and how many there would be without the limit on matches. */
export interface Listing {
  readonly rows: readonly Row[];
  readonly total: number;
}

const MAX_MATCHES = 1000;
// Measuring every name of a huge vault would delay the first frame, to line up a column.
const MEASURED_NAMES = 1000;

/** What a row is called. For a line without a name it tells nothing of the line. */
export function labelOf(row: Row): string {
  return typeof row === "string" ? row : `(no name ${row + 1})`;
}

/** The vault at one moment, as rows. No entry is read until it is asked for. */
export class Catalog {
  readonly rows: readonly Row[];
  /** The columns that the widest label takes. */
  readonly labelWidth: number;
  readonly #entries: ReadonlyEntries;
  readonly #names: readonly string[];
  readonly #unnamed: readonly string[];
  #search?: (query: string) => Matches;

  constructor(entries: ReadonlyEntries) {
    this.#entries = entries;
    this.#names = entries.names();
    this.#unnamed = entries.unnamed();
    this.rows = [...this.#names, ...this.#unnamed.keys()];
    this.labelWidth = this.rows.map(labelOf).reduce(
      (widest, label, i) =>
        Math.max(widest, i < MEASURED_NAMES ? visibleWidth(label) : label.length),
      0,
    );
  }

  /** The entry of a row. A line without a name is all password. */
  entry(row: Row): Entry | undefined {
    if (typeof row === "string") return this.#entries.get(row);
    return { name: labelOf(row), fields: { password: this.#unnamed[row] } };
  }

  /** Starts to index the names, so that the first key of a filter need not wait for it. */
  prepareFilter(): (query: string) => Matches {
    return this.#search ??= indexNames(this.#names, MAX_MATCHES);
  }

  /** The rows whose names match, best first. */
  filter(query: string): Listing {
    if (query.trim() === "") return { rows: this.rows, total: this.rows.length };
    const { best, total } = this.prepareFilter()(query);
    return { rows: best, total };
  }
}
