// deno-lint-ignore-file camelcase -- the parser names its options in snake case
import { Buffer } from "node:buffer";
import { CsvError, type Options, parse } from "npm:csv-parse@7.0.3/sync";
import { MAX_FIELD_BYTES } from "../../base/mod.ts";
import { MAX_ENTRIES, type Source } from "../source.ts";
import { FIX_THE_ROW, type Layout, RowChecker, SPARE_CELLS } from "./csv_layout.ts";
import { asciiCodes, decodeUtf8, lineAt } from "./text.ts";

const LINE_ENDS = ["\r\n", "\n", "\r"];
const [CR, LF, QUOTE, SEMICOLON, BAR] = asciiCodes('\r\n";|');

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
 * Calls `take` for each row below the header, and refuses a row that could be misread. A row may
 * have fewer cells than the header. Its `place` is its number as a spreadsheet shows it, with its
 * line if that differs.
 */
export function forEachRow(
  utf8: Uint8Array,
  layout: Layout,
  source: Source,
  take: (cells: readonly string[], place: string) => void,
): void {
  utf8 = utf8.subarray(Buffer.byteLength(layout.above));
  if (layout.dialect.unescape) {
    utf8 = Buffer.from(layout.dialect.unescape(decodeUtf8(utf8), source));
  }
  source.checkEntryCount(countRowsAtLeast(utf8) - 1);
  const lineEnd = convertedLineEnd(utf8);
  const checker = new RowChecker(layout, source);
  let header: readonly string[] | undefined;
  splitRows(utf8, layout, source, (cells, place, raw) => {
    if (lineEnd) cells = cells.map((cell) => cell.replaceAll(lineEnd, "\n"));
    if (layout.hasHeader) header ??= cells;
    // Exports joined with `cat` repeat their header, and a pasted one ends with its code fence.
    if (header?.every((heading, i) => heading === cells[i]) || cells.join() === "```") return;
    checker.check(cells, place, raw);
    take(cells, place);
  });
  checker.finish(header?.length ?? 0);
}

/**
 * The line end that a program converted the whole file to, if any. It converted the line feeds
 * inside cells too, so those are converted back. If a file mixes line ends, it was not converted,
 * and those inside cells are part of the values.
 */
function convertedLineEnd(utf8: Uint8Array): string | undefined {
  if (!utf8.includes(LF)) return "\r";
  return utf8.some((byte, i) => byte === LF && utf8[i - 1] !== CR) ? undefined : "\r\n";
}

/** A quick count of the rows that are not empty, to refuse a huge file early. It errs low. */
function countRowsAtLeast(utf8: Uint8Array): number {
  if (utf8.length < 2 * MAX_ENTRIES) return 0;
  let rows = 0;
  let quoted = false;
  let filled = false;
  for (let i = 0; i < utf8.length; i++) {
    const byte = utf8[i];
    if (byte === QUOTE) quoted = !quoted;
    else if ((byte === LF || byte === CR) && !quoted && filled) {
      rows++;
      filled = false;
    } else if (byte > SEMICOLON && byte !== BAR) {
      // This cheap test is false for whitespace and every separator, but for digits too.
      filled = true;
    }
  }
  return rows;
}

function splitRows(
  utf8: Uint8Array,
  { separator, above, headings }: Layout,
  source: Source,
  take: (cells: string[], place: string, raw: string) => void,
): void {
  const syntax: Options = { delimiter: separator, record_delimiter: LINE_ENDS };
  const linesAbove = lineAt(above, above.length) - 1;
  let records = 0;
  let linesInCells = 0;
  const placeAfter = (emptyLines: number): string => {
    const row = linesAbove + records + emptyLines + 1;
    return linesInCells === 0 ? `row ${row}` : `row ${row} (line ${row + linesInCells})`;
  };

  const onRecord = (cells: string[], raw: string, emptyLines: number): null => {
    const place = placeAfter(emptyLines);
    // The parser is lenient, so that a quote inside an unquoted cell is just a character. But after
    // a cell whose opening quote is never closed, it would swallow the cells up to the next quote.
    // So a row with a cell that still starts with a quote must also pass the strict parser.
    if (cells.some((cell) => cell.startsWith('"')) && !parsesStrictly(raw, syntax)) {
      throw source.errorAt(
        place,
        "a quoted cell is never closed, or has a stray quote",
        FIX_THE_ROW,
      );
    }
    if (cells.some((cell) => cell.trim() !== "")) take(cells, place, raw);
    source.checkEntryCount(records++, place);
    for (const cell of cells) linesInCells += cell.match(/\r\n?|\n/g)?.length ?? 0;
    return null;
  };

  try {
    parse(Buffer.from(utf8.buffer, utf8.byteOffset, utf8.length), {
      ...syntax,
      raw: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      ignore_last_delimiters: headings.length + SPARE_CELLS,
      max_record_size: Math.min(headings.length, 32) * MAX_FIELD_BYTES,
      on_record: (pair, info) => {
        // With `raw`, the parser hands over this pair, which its types do not say.
        const { record, raw } = pair as unknown as { record: string[]; raw: string };
        return onRecord(record, raw, info.empty_lines);
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own error holds the row, so it is not passed on as a cause.
    const place = placeAfter(Number(error.empty_lines));
    throw error.code === "CSV_MAX_RECORD_SIZE"
      ? source.overLimitAt(
        place,
        "a field is larger than the limit of 1 MiB, or its quote is never closed",
      )
      : source.errorAt(place, "a quoted cell is never closed", FIX_THE_ROW);
  }
}

function parsesStrictly(row: string, syntax: Options): boolean {
  try {
    parse(row, { ...syntax, skip_empty_lines: true });
    return true;
  } catch {
    return false;
  }
}
