// deno-lint-ignore-file camelcase -- the parser names its options in snake case
import { Buffer } from "node:buffer";
import { CsvError, type Options, parse } from "npm:csv-parse@7.0.3/sync";
import { MAX_FIELD_BYTES } from "../../base/mod.ts";
import { type Collector, MAX_ENTRIES } from "../collector.ts";
import { bytesIn, lineAt, textIn } from "./text.ts";

/** What may stand between cells, likeliest first. */
export const SEPARATORS = [",", ";", "\t", "|"];
const LINE_ENDS = ["\r\n", "\n", "\r"];
/** Cells past the header's that are split off. A row of endless separators stops here. */
const SPARE_CELLS = 1000;
const [CR, LF, QUOTE, SEMICOLON, BAR] = bytesIn('\r\n";|');
const FIX_THE_ROW = "fix the row or export again";

/** How a file is laid out. */
export interface Layout {
  readonly headings: readonly string[];
  readonly separator: string;
  /** The text before its first row. */
  readonly above: string;
  /** Whether that row is a header. */
  readonly hasHeader: boolean;
  readonly dialect: { readonly backslashes?: boolean; readonly spills?: boolean };
}

/** The cells of the first row; none if it cannot be split. */
export function firstRow(text: string, separator: string): string[] {
  try {
    const options = {
      delimiter: separator,
      record_delimiter: LINE_ENDS,
      relax_quotes: true,
      to: 1,
    };
    return parse(text, options)[0] ?? [];
  } catch {
    return [];
  }
}

/**
 * Calls `take` for each row of entries, which may be shorter than the header, and refuses what
 * could be misread. A row's `place` is its number as a spreadsheet shows it, and its line if that differs.
 */
export function forEachRow(
  utf8: Uint8Array,
  layout: Layout,
  collector: Collector,
  take: (cells: readonly string[], place: string) => void,
): void {
  utf8 = utf8.subarray(Buffer.byteLength(layout.above));
  if (layout.dialect.backslashes) utf8 = Buffer.from(withoutBackslashes(textIn(utf8), collector));
  collector.checkCount(countRows(utf8) - 1);
  const lineEnd = convertedLineEnd(utf8);
  const check = rowCheck(layout, collector);
  let header: readonly string[] | undefined;
  splitRows(utf8, layout, collector, (cells, place) => {
    if (lineEnd) cells = cells.map((cell) => cell.replaceAll(lineEnd, "\n"));
    if (layout.hasHeader) header ??= cells;
    // Exports joined with `cat` repeat their header, and a pasted one ends with its code fence.
    if (header?.every((heading, i) => heading === cells[i]) || cells.join() === "```") return;
    check(cells, place);
    take(cells, place);
  });
}

// Where every line ends the same way, those inside cells were converted along with the others.
// Where they differ, the ones inside cells are part of the values.
function convertedLineEnd(utf8: Uint8Array): string | undefined {
  if (!utf8.includes(LF)) return "\r";
  return utf8.some((byte, i) => byte === LF && utf8[i - 1] !== CR) ? undefined : "\r\n";
}

/** KeePass's escapes as the usual ones. Other programs write its header, but not its escapes. */
function withoutBackslashes(text: string, collector: Collector): string {
  if (!/\\[\\"]/.test(text)) return text;
  // KeePass quotes every cell, escapes every backslash, and never doubles a quote.
  if (
    text.startsWith('"') && !/\\|[^,;\t\r\n]""|""[^,;\t\r\n]/.test(text.replace(/\\[\\"]/g, "_"))
  ) {
    return text.replace(/\\([\\"])/g, (_, char) => char === '"' ? '""' : char);
  }
  throw collector.error(
    undefined,
    "the header is KeePass's but the file is not as KeePass writes it, so \\\\ may be one backslash or two",
    'import the .kdbx itself; or, to keep every backslash, rename the heading "Account" to "Name"',
  );
}

/** At most the number of rows with something in them, counted without splitting any. */
function countRows(utf8: Uint8Array): number {
  if (utf8.length < 2 * MAX_ENTRIES) return 0;
  let [rows, quoted, filled] = [0, false, false];
  for (let i = 0; i < utf8.length; i++) {
    const byte = utf8[i];
    if (byte === QUOTE) quoted = !quoted;
    else if ((byte === LF || byte === CR) && !quoted && filled) [rows, filled] = [rows + 1, false];
    else if (byte > SEMICOLON && byte !== BAR) filled = true;
  }
  return rows;
}

function splitRows(
  utf8: Uint8Array,
  { separator, above, headings }: Layout,
  collector: Collector,
  take: (cells: string[], place: string) => void,
): void {
  const dialect: Options = { delimiter: separator, record_delimiter: LINE_ENDS };
  const skipped = lineAt(above, above.length) - 1;
  let records = 0;
  let linesInCells = 0;
  const placeAfter = (emptyLines: number): string => {
    const row = skipped + records + emptyLines + 1;
    return linesInCells === 0 ? `row ${row}` : `row ${row} (line ${row + linesInCells})`;
  };

  const found = (cells: string[], raw: string, emptyLines: number): null => {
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
    if (cells.some((cell) => cell.trim() !== "")) take(cells, place);
    collector.checkCount(records++, place);
    for (const cell of cells) linesInCells += cell.match(/\r\n?|\n/g)?.length ?? 0;
    return null;
  };

  try {
    parse(Buffer.from(utf8.buffer, utf8.byteOffset, utf8.length), {
      ...dialect,
      raw: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      ignore_last_delimiters: headings.length + SPARE_CELLS,
      max_record_size: Math.min(headings.length, 32) * MAX_FIELD_BYTES,
      on_record: (pair, info) => {
        // With `raw`, the parser hands over this pair, which its types do not say.
        const { record, raw } = pair as unknown as { record: string[]; raw: string };
        return found(record, raw, info.empty_lines);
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
}

function isStrict(row: string, dialect: Options): boolean {
  try {
    parse(row, { ...dialect, skip_empty_lines: true });
    return true;
  } catch {
    return false;
  }
}

/** Refuses each row whose cells may not be under their headings. */
function rowCheck(
  { headings, separator, dialect }: Layout,
  collector: Collector,
): (cells: readonly string[], place: string) => void {
  const width = headings.length;
  const others = SEPARATORS.filter((other) => other !== separator);
  const padded = (cells: readonly string[]): number =>
    cells.filter((cell, column) => column > 0 && cell.startsWith(" ")).length;
  const padding = Math.min(2, padded(headings));
  const surplus = (place: string, count: number): Error =>
    collector.error(
      place,
      `there are ${count} cells under ${width} headings`,
      collector.options.columns
        ? 'name every column in --columns, with "-" for one to skip'
        : "put quotes around each value that holds the separator",
    );
  let someFit = false;
  let endsInSeparator: [string, number] | undefined;

  return (cells, place) => {
    if (cells.length >= width + SPARE_CELLS) {
      throw collector.tooMuch(
        place,
        `the row is past the limit of ${SPARE_CELLS} cells more than the header`,
      );
    }
    // A separator in a bare value shifts the cells after it. But some programs end every row with
    // a separator, and an empty last column shows no shift.
    if (cells.length <= width || dialect.spills) someFit = true;
    else {
      const lastFilled = cells.findLastIndex((cell) => cell !== "");
      if (lastFilled >= width) throw surplus(place, cells.length);
      if (lastFilled === width - 1) endsInSeparator ??= [place, cells.length];
    }
    if (someFit && endsInSeparator) throw surplus(...endsInSeparator);

    if (padding > 0 && padded(cells) >= padding) {
      throw collector.error(
        place,
        "a space follows the separators, and may or may not be part of the values",
        "remove the spaces after the separators; to keep them, remove only the header's",
      );
    }
    // Its password would end up in a name, for all to see.
    const isUnsplit = cells.length < width &&
      (cells.length === 1 || others.some((other) => cells[0].split(other, 3).length === 3));
    if (isUnsplit) {
      throw collector.error(
        place,
        "the row has another separator than the header, or none, or is quoted as a whole",
        FIX_THE_ROW,
      );
    }
  };
}
