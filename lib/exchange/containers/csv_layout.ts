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
  /** Whether those cells are pairs of a label and a value. */
  readonly extraCellsPairUp?: boolean;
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
  /** Whether the headings come from `--columns`. */
  readonly #isNamedByPerson: boolean;
  #someRowFits = false;
  #widestRow = 0;
  /** The first row that fills the last column and then has only empty cells. */
  #overlongRow?: { place: string; count: number };
  /** The first row whose pairs of extra cells could also be the end of a shifted row. */
  #doubtfulRow?: string;

  constructor(layout: Layout, source: Source) {
    this.#layout = layout;
    this.#source = source;
    this.#isNamedByPerson = source.options.columns !== undefined;
    this.#paddedHeadings = countPadded(layout.headings);
  }

  /** `raw` is the row's text in the file. */
  check(cells: readonly string[], place: string, raw: string): void {
    this.#widestRow = Math.max(this.#widestRow, cells.length);
    // Where a program put quotes around every cell, no separator in a value has shifted anything.
    const isCertain = this.#isNamedByPerson && quotesEveryCell(raw, cells, this.#layout.separator);
    this.#checkWidth(cells, place, isCertain);
    this.#checkPadding(cells, place);
    this.#checkIsSplit(cells, place, isCertain);
  }

  /**
   * Warns of what only the whole file shows, and refuses a `--columns` with more names than any row
   * has cells: it is for another file.
   */
  finish(headerWidth: number): void {
    if (this.#doubtfulRow) {
      this.#source.warn(
        `${this.#doubtfulRow} has more cells than --columns names, and no quotes around each; ` +
          "they were read as custom fields, so check any such entry in which a value may hold " +
          "the separator",
      );
    }
    const widest = Math.max(this.#widestRow, headerWidth);
    const { length } = this.#layout.headings;
    if (!this.#isNamedByPerson || this.#widestRow === 0 || widest >= length) return;
    throw this.#source.error(
      `--columns names ${length} columns, and the widest row has ${widest}`,
      "name only the columns that the file has",
    );
  }

  /**
   * A separator in an unquoted value shifts the cells after it, which makes the row too wide. But
   * some programs end every row with a separator. So empty extra cells count as a shift only if the
   * last column is filled and some other row has no extra cells.
   */
  #checkWidth(cells: readonly string[], place: string, isCertain: boolean): void {
    const width = this.#layout.headings.length;
    if (cells.length >= width + SPARE_CELLS) {
      const problem = `the row is past the limit of ${SPARE_CELLS} cells more than the header`;
      throw this.#source.overLimitAt(place, problem);
    }
    const { hasExtraCells, extraCellsPairUp } = this.#layout.dialect;
    const mayHaveShifted = extraCellsPairUp && !isCertain && cells.length > width;
    const hasLoneCell = mayHaveShifted && (cells.length - width) % 2 === 1;
    if (mayHaveShifted && cells.slice(width - 1).some(Boolean)) this.#doubtfulRow ??= place;
    if (cells.length <= width || (hasExtraCells && !hasLoneCell)) this.#someRowFits = true;
    else {
      const row = { place, count: cells.length };
      const lastFilled = cells.findLastIndex((cell) => cell !== "");
      // If even the first row is too wide, the person has more likely left a column out.
      const hasOwnFields = isCertain && this.#someRowFits;
      if (lastFilled >= width && !hasOwnFields) throw this.#tooWide(row);
      if (lastFilled === width - 1 && !isCertain) this.#overlongRow ??= row;
    }
    if (this.#someRowFits && this.#overlongRow) throw this.#tooWide(this.#overlongRow);
  }

  #tooWide({ place, count }: { place: string; count: number }): Error {
    return this.#source.errorAt(
      place,
      `there are ${count} cells under ${this.#layout.headings.length} headings`,
      "put quotes around each value that holds the separator; " +
        `if none does, name all ${count} columns in --columns, with "-" for one to skip`,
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
  #checkIsSplit(cells: readonly string[], place: string, isCertain: boolean): void {
    const { headings, separator } = this.#layout;
    if (cells.length >= headings.length) return;
    if (isCertain && cells.length === 1 && !SEPARATORS.some((any) => cells[0].includes(any))) {
      this.#source.warn(`${place} has only one cell; if it is no entry, remove what came of it`);
      return;
    }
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

function quotesEveryCell(raw: string, cells: readonly string[], separator: string): boolean {
  const quoted = cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(separator);
  const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, "\n");
  return withLineFeeds(raw.trim()) === withLineFeeds(quoted);
}

/** How many cells have a space after their separator. */
function countPadded(cells: readonly string[]): number {
  return cells.filter((cell, column) => column > 0 && cell.startsWith(" ")).length;
}
