// How a CSV file is laid out, and the checks that each row fits that layout.

import type { Source } from "../source.ts";

/** What may stand between cells, likeliest first. */
export const SEPARATORS = [",", ";", "\t", "|"];
/** How many more cells than the header a row may have. This bounds a row of endless separators. */
export const SPARE_CELLS = 1000;
/** The advice for a row that cannot be read. */
export const FIX_THE_ROW = "fix the row or export again";

/** Where a manager's CSV departs from the usual syntax. */
export interface Syntax {
  /** Rewrites a file that has escapes of its own to the usual doubled quotes. */
  readonly unescape?: (text: string, source: Source) => string;
  /** Whether a row may go on past the header, with a field in each extra cell. */
  readonly hasExtraCells?: boolean;
}

/** How a file is laid out. */
export interface Layout {
  readonly headings: readonly string[];
  readonly separator: string;
  /** The text before the first row, such as a title or Excel's `sep=;`. */
  readonly above: string;
  /** Whether the first row is a header. */
  readonly hasHeader: boolean;
  readonly dialect: Syntax;
}

/** Refuses each row whose cells may not be under the right headings. */
export class RowChecker {
  readonly #layout: Layout;
  readonly #source: Source;
  readonly #paddedHeadings: number;
  #someRowFits = false;
  /** The first row that fills the last column and then has only empty cells. */
  #overlongRow?: { place: string; count: number };

  constructor(layout: Layout, source: Source) {
    this.#layout = layout;
    this.#source = source;
    this.#paddedHeadings = countPadded(layout.headings);
  }

  check(cells: readonly string[], place: string): void {
    this.#checkWidth(cells, place);
    this.#checkPadding(cells, place);
    this.#checkIsSplit(cells, place);
  }

  /**
   * A separator in an unquoted value shifts the cells after it, which makes the row too wide. But
   * some programs end every row with a separator. So empty extra cells count as a shift only if the
   * last column is filled and some other row has no extra cells.
   */
  #checkWidth(cells: readonly string[], place: string): void {
    const width = this.#layout.headings.length;
    if (cells.length >= width + SPARE_CELLS) {
      const problem = `the row is past the limit of ${SPARE_CELLS} cells more than the header`;
      throw this.#source.overLimitAt(place, problem);
    }
    if (cells.length <= width || this.#layout.dialect.hasExtraCells) this.#someRowFits = true;
    else {
      const row = { place, count: cells.length };
      const lastFilled = cells.findLastIndex((cell) => cell !== "");
      if (lastFilled >= width) throw this.#tooWide(row);
      if (lastFilled === width - 1) this.#overlongRow ??= row;
    }
    if (this.#someRowFits && this.#overlongRow) throw this.#tooWide(this.#overlongRow);
  }

  #tooWide({ place, count }: { place: string; count: number }): Error {
    return this.#source.errorAt(
      place,
      `there are ${count} cells under ${this.#layout.headings.length} headings`,
      this.#source.options.columns
        ? 'name every column in --columns, with "-" for one to skip'
        : "put quotes around each value that holds the separator",
    );
  }

  /** Under the header `name, password`, nobody can tell whether a password starts with a space. */
  #checkPadding(cells: readonly string[], place: string): void {
    const suspicious = Math.min(2, this.#paddedHeadings);
    if (suspicious === 0 || countPadded(cells) < suspicious) return;
    throw this.#source.errorAt(
      place,
      "a space follows the separators, and may or may not be part of the values",
      "remove the spaces after the separators; to keep them, remove only the header's",
    );
  }

  /** A row that was not split is all in its first cell, so its password would end up in a name. */
  #checkIsSplit(cells: readonly string[], place: string): void {
    const { headings, separator } = this.#layout;
    if (cells.length >= headings.length) return;
    const hasOtherSeparator = SEPARATORS
      .some((other) => other !== separator && cells[0].split(other, 3).length === 3);
    if (cells.length > 1 && !hasOtherSeparator) return;
    throw this.#source.errorAt(
      place,
      "the row has another separator than the header, or none, or is quoted as a whole",
      FIX_THE_ROW,
    );
  }
}

/** How many cells have a space after their separator. */
function countPadded(cells: readonly string[]): number {
  return cells.filter((cell, column) => column > 0 && cell.startsWith(" ")).length;
}
