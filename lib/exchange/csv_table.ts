// deno-lint-ignore-file camelcase -- the parser names its options in snake case
import { CsvError, type Options, parse } from "npm:csv-parse@7.0.3/sync";
import { MAX_FIELD_BYTES } from "../base/mod.ts";
import { type Collector, MAX_ENTRIES } from "./collector.ts";
import { findRoles } from "./csv_columns.ts";

const SEPARATORS = [",", ";", "\t", "|"];
const LINE_ENDS = ["\r\n", "\n", "\r"];
/** How far into a file the header may be, in lines and in characters. */
const HEADER_LINES = 50;
const HEADER_CHARS = 65_536;
/** Cells past the header's that are split off. A row of endless separators stops here. */
const SPARE_CELLS = 256;
const FIX_THE_ROW = "fix the row or export again";

/** A CSV file as cells, below its header and without its empty rows. */
export interface Table {
  readonly headings: readonly string[];
  readonly rows: readonly Row[];
}

/** A row, which may be shorter than the header. */
export interface Row {
  /** Its number as a spreadsheet shows it, and its line if that differs. */
  readonly place: string;
  readonly cells: readonly string[];
}

interface Header {
  headings: string[];
  separator: string;
  /** Lines above it. */
  skipped: number;
  /** Where its line begins. */
  offset: number;
}

/** Finds the header and the separator, and splits the rest. Refuses what could be misread. */
export function readTable(text: string, collector: Collector): Table {
  const header = findHeader(text, collector);
  const rows = splitRows(unifyLineEnds(text.slice(header.offset)), header, collector).slice(1);
  checkSurplus(rows, header, collector);
  checkPadding(rows, header, collector);
  checkSplit(rows, collector);
  // Exports joined with `cat` repeat their header, and a pasted one ends with its code fence.
  const isEntry = ({ cells }: Row): boolean =>
    header.headings.some((heading, i) => heading !== cells[i]) && cells.join() !== "```";
  return { headings: header.headings, rows: rows.filter(isEntry) };
}

function findHeader(text: string, collector: Collector): Header {
  const lines = text.slice(0, HEADER_CHARS).split(/(?<=\n|\r(?!\n))/, HEADER_LINES);
  for (const [skipped, line] of lines.entries()) {
    for (const separator of SEPARATORS) {
      const headings = splitLine(line, separator);
      const roles = findRoles(headings);
      if (!roles.has("password") || roles.size < 2) continue;

      // Below rows as wide as itself, this is an entry that happens to read like a header.
      const above = lines.slice(0, skipped);
      const filled = (line: string): number => splitLine(line, separator).filter(Boolean).length;
      if (above.some((line) => filled(line) >= Math.max(3, filled(lines[skipped])))) continue;
      if (above.some((line) => filled(line.trim()) > 0 && !/^"?sep=/i.test(line))) {
        collector.warn(`the text above the header, which is on line ${skipped + 1}, was left out`);
      }
      return { headings, separator, skipped, offset: above.join("").length };
    }
  }
  throw collector.error(
    undefined,
    "not Bitwarden JSON, KeePass XML, or CSV whose header names a password column",
    "a CSV file needs a first row such as name,url,username,password",
  );
}

function splitLine(line: string, separator: string): string[] {
  try {
    return parse(line, {
      delimiter: separator,
      record_delimiter: LINE_ENDS,
      relax_quotes: true,
    })[0] ?? [];
  } catch {
    return [];
  }
}

// Where every line ends the same way, those inside cells were converted along with the others.
// Where they differ, the ones inside cells are part of the values.
function unifyLineEnds(text: string): string {
  if (!text.includes("\n")) return text.replaceAll("\r", "\n");
  return /(?<!\r)\n/.test(text) ? text : text.replaceAll("\r\n", "\n");
}

function splitRows(text: string, header: Header, collector: Collector): Row[] {
  const rows: Row[] = [];
  const dialect: Options = { delimiter: header.separator, record_delimiter: LINE_ENDS };
  let records = 0;
  let linesInCells = 0;
  const placeAfter = (emptyLines: number): string => {
    const row = header.skipped + records + emptyLines + 1;
    return linesInCells === 0 ? `row ${row}` : `row ${row} (line ${row + linesInCells})`;
  };

  const take = (cells: string[], raw: string, emptyLines: number): null => {
    const place = placeAfter(emptyLines);
    // A quote within a bare cell is only a quote. One at its start opens it, and the lenient
    // parser would take the opening quote of a later cell for its end.
    if (cells.some((cell) => cell.startsWith('"')) && !isStrict(raw, dialect)) {
      throw collector.error(
        place,
        "a quoted cell is never closed, or has a stray quote",
        FIX_THE_ROW,
      );
    }
    if (cells.some((cell) => cell.trim() !== "")) rows.push({ place, cells });
    if (++records > MAX_ENTRIES) {
      throw collector.tooMuch(place, "there are more rows than the limit of 1,000,000");
    }
    for (const cell of cells) linesInCells += cell.match(/\r\n?|\n/g)?.length ?? 0;
    return null;
  };

  try {
    parse(text, {
      ...dialect,
      raw: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      ignore_last_delimiters: header.headings.length + SPARE_CELLS,
      max_record_size: header.headings.length * MAX_FIELD_BYTES,
      on_record: (found, info) => {
        // With `raw`, the parser hands over this pair, which its types do not say.
        const { record, raw } = found as unknown as { record: string[]; raw: string };
        return take(record, raw, info.empty_lines);
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own error holds the row, so it is not passed on as a cause.
    const place = placeAfter(Number(error.empty_lines));
    throw error.code === "CSV_MAX_RECORD_SIZE"
      ? collector.tooMuch(
        place,
        "a field is larger than the limit of 1 MiB, or its quote is never closed",
      )
      : collector.error(place, "a quoted cell is never closed", FIX_THE_ROW);
  }
  return rows;
}

function isStrict(row: string, dialect: Options): boolean {
  try {
    parse(row, { ...dialect, skip_empty_lines: true });
    return true;
  } catch {
    return false;
  }
}

/** Refuses a row with cells to spare: a separator in a bare value has shifted the ones after it. */
function checkSurplus(rows: readonly Row[], { headings }: Header, collector: Collector): void {
  const width = headings.length;
  const allAreWide = rows.every(({ cells }) => cells.length > width);
  for (const { place, cells } of rows) {
    if (cells.length <= width) continue;
    const lastFilled = cells.findLastIndex((cell) => cell !== "");
    // Some programs end every row with a separator, and an empty last column shows no shift.
    if (lastFilled < (allAreWide ? width : width - 1)) continue;
    throw collector.error(
      place,
      `there are ${cells.length} cells under ${width} headings`,
      "put quotes around each value that holds the separator",
    );
  }
}

/** Refuses `a, b, c` under such a header: nothing tells whether a space belongs to a password. */
function checkPadding(rows: readonly Row[], { headings }: Header, collector: Collector): void {
  const padded = (cells: readonly string[]): number =>
    cells.filter((cell, column) => column > 0 && cell.startsWith(" ")).length;
  if (padded(headings) === 0) return;
  const row = rows.find(({ cells }) => padded(cells) >= Math.min(2, padded(headings)));
  if (row === undefined) return;
  throw collector.error(
    row.place,
    "a space follows the separators, and may or may not be part of the values",
    "remove the spaces after the separators; to keep them, remove only the header's",
  );
}

/** Refuses a row that stayed in one piece: its password would end up in a name, for all to see. */
function checkSplit(rows: readonly Row[], collector: Collector): void {
  const row = rows.find(({ cells }) =>
    cells.length === 1 && SEPARATORS.some((separator) => cells[0].split(separator, 3).length === 3)
  );
  if (row === undefined) return;
  throw collector.error(
    row.place,
    "the row has another separator than the header, or is quoted as a whole",
    FIX_THE_ROW,
  );
}
