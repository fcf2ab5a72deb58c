// Finds the header of a CSV file. A row is taken for the header only on good evidence: if it were
// really an entry, that entry would be lost, and its password would be shown as a field's name.

import { didYouMean } from "../../../base/mod.ts";
import { firstRow } from "../../containers/csv.ts";
import { type Layout, SEPARATORS } from "../../containers/csv_layout.ts";
import { decodeUtf8 } from "../../containers/text.ts";
import type { Source } from "../../source.ts";
import { findColumns, isKnownWord, roleOf, wordOf } from "./columns.ts";
import { type Dialect, dialectOf, GENERIC, KEEPER } from "./dialects.ts";

/** How far into a file the header may be, in lines and in characters. */
const HEADER_LINES = 50;
const HEADER_CHARS = 65_536;
const MAX_COLUMNS = 1000;
const MAIN_COLUMNS = ["folder", "name", "username", "password", "url", "otp", "notes"];
/** Keeper's CSV has no header. These come first, then a shared folder, then custom fields. */
const KEEPER_COLUMNS = ["folder", "name", "username", "password", "url", "notes"];
const USE_COLUMNS = "say what each column holds, as in --columns name,url,username,password";
/** An address, a host, a number, or a word with both a digit and a symbol. */
const LIKE_A_VALUE = /:\/\/|\S@\S|\w\.[a-z]{2,}$|^\d{3,}$|^(?=\S*\d)\S*[!$%^&*=~+{}<>\\`]\S*$/;

/** The columns of a file, and where its entries begin. */
export interface Header extends Layout {
  readonly dialect: Dialect;
  /** The file's own header, where `--columns` has replaced one. */
  readonly replaced?: Header;
}

/** The header that the file has, or the one that `--columns` stands for. */
export function findHeader(utf8: Uint8Array, source: Source): Header {
  // Enough for the lines above a header and for a first row, at up to three bytes a character.
  const text = decodeUtf8(utf8, 0, 6 * HEADER_CHARS);
  const lines = text.slice(0, HEADER_CHARS).split(/(?<=\n|\r(?!\n))/, HEADER_LINES);
  const isCut = text.length > HEADER_CHARS && lines.join("").length === HEADER_CHARS;
  if (isCut) lines.pop();
  const found = headerInFile(lines, source);
  const { columns } = source.options;
  const header = columns === undefined ? found : headerFromOption(columns, found, text, source);
  if (header && header.headings.length > MAX_COLUMNS) {
    throw source.overLimit("there are more columns than the limit of 1,000");
  }
  if (header) return header;
  if (isCut && lines.every((line) => line.trim() === "")) {
    throw source.overLimit("the first row is longer than the limit of 64 KiB for a header");
  }
  if (lines.some(isEnpassRow)) {
    throw source.error(
      "this looks like the CSV of Enpass 6, which tuck does not read",
      `export from Enpass as JSON; if it is another CSV, ${USE_COLUMNS}`,
    );
  }
  throw source.error(
    "not an export that tuck knows, or CSV whose header names a password column and a name or URL" +
      (isCut ? " within the limit of 64 KiB" : ""),
    source.member === undefined
      ? `if it is CSV, ${USE_COLUMNS}`
      : "unpack the archive, and import its files one by one",
  );
}

/** Whether a line is a title and then labels with their values, as in `bank,*Password,hunter2`. */
function isEnpassRow(line: string): boolean {
  const labels = firstRow(line, ",").slice(0, -1).filter((_, column) => column % 2 === 1);
  return labels.includes("*Password") ||
    (labels.includes("Username") && labels.includes("Password"));
}

function headerInFile(lines: readonly string[], source: Source): Header | undefined {
  for (const index of lines.keys()) {
    for (const separator of SEPARATORS) {
      const header = headerAt(lines, index, separator);
      if (!header) continue;
      const hasTextAbove = lines.slice(0, index)
        .some((line) => countFilled(line.trim(), separator) > 0 && !/^"?sep=/i.test(line));
      if (hasTextAbove) {
        source.warn(`the text above the header, which is on line ${index + 1}, was left out`);
      }
      return header;
    }
  }
}

/** The header on one line, if that line is one when it is split at `separator`. */
function headerAt(lines: readonly string[], index: number, separator: string): Header | undefined {
  const headings = firstRow(lines[index], separator);
  const words = headings.map(wordOf);
  const dialect = dialectOf(words);
  if (headings.some((heading, i) => !isKnownWord(words[i]) && couldBeValue(heading, dialect))) {
    return undefined;
  }
  const rowsBelow = (): string[][] =>
    lines.slice(index + 1).map((line) => firstRow(line, separator));
  if (!dialect && !readsLikeHeader(words, rowsBelow)) return undefined;

  // If a row above is just as wide, the table began there, and this row is an entry.
  const above = lines.slice(0, index);
  const tableWidth = Math.max(3, countFilled(lines[index], separator));
  if (above.some((line) => countFilled(line, separator) >= tableWidth)) return undefined;
  return {
    headings,
    separator,
    above: above.join(""),
    hasHeader: true,
    dialect: dialect ?? GENERIC,
  };
}

function countFilled(line: string, separator: string): number {
  return firstRow(line, separator).filter(Boolean).length;
}

function couldBeValue(heading: string, dialect: Dialect | undefined): boolean {
  // Buttercup's headings begin with "!". Only the start is tested, as the pattern is slow on long
  // text.
  return !(dialect && heading.startsWith("!")) && LIKE_A_VALUE.test(heading.trim().slice(0, 200));
}

function readsLikeHeader(words: readonly string[], below: () => string[][]): boolean {
  const columns = findColumns(words);
  if (!columns.has("password") || columns.size < 2) return false;
  if (words.every((word) => word === "" || isKnownWord(word))) return true;
  // `router,user,password` may be an entry named "router", so a header needs a name or URL column.
  if (!columns.has("name") && !columns.has("url")) return false;

  // In `bank,Username,ada,Password,hunter2` the known words are labels, each before its value.
  const known = words.flatMap((word, column) => isKnownWord(word) ? column : []);
  if (known.every((column) => column % 2 === 1 && column + 1 < words.length)) return false;

  // Such labels also come again in other rows, which headings do only if the whole header repeats.
  const repeatsLabels = (cells: string[]): boolean => {
    const isSame = (column: number): boolean => wordOf(cells[column] ?? "") === words[column];
    return known.filter(isSame).length >= 2 && !words.every((_, column) => isSame(column));
  };
  const rows = below();
  return rows.length > 0 && !rows.some(repeatsLabels);
}

/** Refuses a `--columns` list with a misspelt or empty name, or with nothing to name entries by. */
function checkColumnsOption(headings: readonly string[], source: Source): void {
  for (const heading of headings) {
    const isKnown = heading === "-" || isKnownWord(wordOf(heading).replace(/\d+$/, ""));
    const guess = isKnown || heading.length < 5 ? undefined : didYouMean(heading, MAIN_COLUMNS);
    if (guess) throw source.error(`--columns has "${heading}"`, guess);
    if (heading === "") {
      throw source.error("--columns has an empty name", 'write "-" for a column to skip');
    }
  }
  const meanings = findColumns(headings.map(wordOf));
  if (!meanings.has("name") && !meanings.has("url")) {
    const advice = `the usual columns are ${MAIN_COLUMNS.join(", ")}`;
    throw source.error("--columns has neither name nor url", advice);
  }
}

/** The header that `--columns` gives. `own` is the file's own header, if it has one. */
function headerFromOption(
  columns: readonly string[],
  own: Header | undefined,
  text: string,
  source: Source,
): Header {
  const headings = columns.map((column) => column.trim());
  checkColumnsOption(headings, source);

  const above = own?.above ?? /^\s*(sep=.[\r\n]+)?/i.exec(text.slice(0, 1024))![0];
  const start = text.slice(above.length, above.length + HEADER_CHARS);
  const separator = own?.separator ?? likeliestSeparator(start, headings.length);
  const hasHeader = own !== undefined || isHeaderOf(headings, firstRow(start, separator), source);
  const isKeeper = headings.length === KEEPER_COLUMNS.length + 1 && !hasHeader &&
    KEEPER_COLUMNS.every((word, column) => wordOf(headings[column]) === word);
  // The list replaces what the headings mean, not how the manager writes a quote.
  const dialect = isKeeper ? KEEPER : { ...GENERIC, unescape: own?.dialect.unescape };
  return { headings, separator, above, hasHeader, dialect, replaced: own };
}

/** The separator that fills most of the first lines' columns. Rows may differ in width. */
function likeliestSeparator(text: string, width: number): string {
  const lines = text.split(/[\r\n]+/, HEADER_LINES);
  const fillsFirstRow = SEPARATORS.find((separator) => firstRow(text, separator).length >= width);
  const cellCounts = SEPARATORS.map((separator) =>
    lines.reduce((sum, line) => sum + Math.min(firstRow(line, separator).length, width), 0)
  );
  return fillsFirstRow ?? SEPARATORS[cellCounts.indexOf(Math.max(...cellCounts))];
}

/** Whether a file's first row says what `--columns` says. Where it may be a header, this warns. */
function isHeaderOf(headings: readonly string[], row: readonly string[], source: Source): boolean {
  const words = row.map(wordOf);
  const agrees = (word: string, column: number): boolean => {
    const given = wordOf(headings[column] ?? "");
    return given === "" || word === given || (roleOf(word) ?? "none") === roleOf(given);
  };
  const named = words.filter((_, column) => wordOf(headings[column] ?? "") !== "");
  if (named.length >= Math.min(2, headings.length) && words.every(agrees)) return true;
  if (words.some((word) => /password|username/.test(word) || roleOf(word) === "password")) {
    source.warn("the first row was read as an entry; if it is a header, remove that entry");
  }
  return false;
}
