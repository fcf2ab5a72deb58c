// Finds out what the columns of a CSV file are. Headings are shown unmasked and a header is no
// entry, so a row is taken for one only on good evidence.

import { didYouMean } from "../../../base/mod.ts";
import type { Collector } from "../../collector.ts";
import { textIn } from "../../containers/text.ts";
import { findColumns, isKnown, wordOf } from "./columns.ts";
import { ANY_OTHER, type Dialect, dialectOf } from "./dialects.ts";
import { firstRow, type Layout, SEPARATORS } from "../../containers/csv.ts";

/** How far into a file the header may be, in lines and in characters. */
const HEADER_LINES = 50;
const HEADER_CHARS = 65_536;
const MAX_COLUMNS = 1000;
const MAIN_COLUMNS = ["folder", "name", "username", "password", "url", "otp", "notes"];
const USE_COLUMNS = "say what each column holds, as in --columns name,url,username,password";
/** An address, a host, a number, or a word with both a digit and a symbol. */
const LIKE_A_VALUE = /:\/\/|\S@\S|\w\.[a-z]{2,}$|^\d{3,}$|^(?=\S*\d)\S*[!$%^&*=~+{}<>\\`]\S*$/;

/** The columns of a file, and where its entries begin. */
export interface Header extends Layout {
  readonly dialect: Dialect;
}

/** The header that the file has, or the one that `--columns` stands for. */
export function findHeader(utf8: Uint8Array, collector: Collector): Header {
  // Enough for the lines above a header and for a first row, at up to three bytes a character.
  const text = textIn(utf8, 0, 6 * HEADER_CHARS);
  const lines = text.slice(0, HEADER_CHARS).split(/(?<=\n|\r(?!\n))/, HEADER_LINES);
  const isCut = text.length > HEADER_CHARS && lines.join("").length === HEADER_CHARS;
  if (isCut) lines.pop();
  const found = ownHeader(lines, collector);
  const { columns } = collector.options;
  const header = columns === undefined ? found : givenHeader(columns, found, text, collector);
  if (header && header.headings.length > MAX_COLUMNS) {
    throw collector.tooMuch(undefined, "there are more columns than the limit of 1,000");
  }
  if (header) return header;
  if (isCut && lines.every((line) => line.trim() === "")) {
    throw collector.tooMuch(
      undefined,
      "the first row is longer than the limit of 64 KiB for a header",
    );
  }
  throw collector.error(
    undefined,
    "not an export that tuck knows, or CSV whose header names a password column and a name or URL" +
      (isCut ? " within the limit of 64 KiB" : ""),
    `if it is CSV, ${USE_COLUMNS}`,
  );
}

function ownHeader(lines: readonly string[], collector: Collector): Header | undefined {
  for (const [skipped, line] of lines.entries()) {
    for (const separator of SEPARATORS) {
      const split = (line: string): string[] => firstRow(line, separator);
      const headings = split(line);
      const words = headings.map(wordOf);
      const dialect = dialectOf(words);
      if (headings.some((heading, i) => !isKnown(words[i]) && couldBeValue(heading, dialect))) {
        continue;
      }
      if (!dialect && !readsLikeHeader(words, () => lines.slice(skipped + 1).map(split))) continue;

      // Below rows as wide as itself, this is an entry that happens to read like a header.
      const above = lines.slice(0, skipped);
      const filled = (line: string): number => split(line).filter(Boolean).length;
      if (above.some((line) => filled(line) >= Math.max(3, filled(lines[skipped])))) continue;
      if (above.some((line) => filled(line.trim()) > 0 && !/^"?sep=/i.test(line))) {
        collector.warn(`the text above the header, which is on line ${skipped + 1}, was left out`);
      }
      return {
        headings,
        separator,
        above: above.join(""),
        hasHeader: true,
        dialect: dialect ?? ANY_OTHER,
      };
    }
  }
}

function couldBeValue(heading: string, dialect: Dialect | undefined): boolean {
  // Buttercup's headings begin with "!", and the length keeps the pattern quick.
  return !(dialect && heading.startsWith("!")) && LIKE_A_VALUE.test(heading.trim().slice(0, 200));
}

function readsLikeHeader(words: readonly string[], below: () => string[][]): boolean {
  const columns = findColumns(words);
  if (!columns.has("password") || columns.size < 2) return false;
  if (words.every((word) => word === "" || isKnown(word))) return true;
  // In `router,user,password`, the one cell that is not a known word is the entry's name.
  if (!columns.has("name") && !columns.has("url")) return false;

  // In `bank,Username,ada,Password,hunter2`, the known words are labels, and come in every row.
  const known = words.flatMap((word, column) => isKnown(word) ? column : []);
  if (known.every((column) => column % 2 === 1 && column + 1 < words.length)) return false;
  const rows = below();
  return rows.length > 0 && !rows.some((cells) => {
    const same = (column: number): boolean => wordOf(cells[column] ?? "") === words[column];
    return known.filter(same).length >= 2 && !words.every((_, column) => same(column));
  });
}

function givenHeader(
  columns: readonly string[],
  own: Header | undefined,
  text: string,
  collector: Collector,
): Header {
  const headings = columns.map((column) => column.trim());
  const refuse = (problem: string, advice: string): Error =>
    collector.error(undefined, `--columns ${problem}`, advice);
  for (const heading of headings) {
    const isPlain = heading === "-" || isKnown(wordOf(heading).replace(/\d+$/, ""));
    const guess = isPlain || heading.length < 5 ? undefined : didYouMean(heading, MAIN_COLUMNS);
    if (guess) throw refuse(`has "${heading}"`, guess);
    if (heading === "") throw refuse("has an empty name", 'write "-" for a column to skip');
  }
  const meanings = findColumns(headings.map(wordOf));
  if (!meanings.has("name") && !meanings.has("url")) {
    throw refuse("has neither name nor url", `the usual columns are ${MAIN_COLUMNS.join(", ")}`);
  }

  const above = own?.above ?? /^\s*(sep=.[\r\n]+)?/i.exec(text.slice(0, 1024))![0];
  const start = text.slice(above.length, above.length + HEADER_CHARS);
  const [separator, first] = (own ? [own.separator] : SEPARATORS)
    .map((separator): [string, string[]] => [separator, firstRow(start, separator)])
    .find(([, cells]) => cells.length >= headings.length) ?? [];
  if (separator === undefined || first === undefined) {
    throw refuse(
      `names ${headings.length} columns, and the first row has fewer`,
      "name each column once",
    );
  }
  const sameWords = headings.every((heading, i) =>
    heading === "-" || wordOf(heading) === wordOf(first[i])
  );
  const hasHeader = own !== undefined || sameWords;
  if (!hasHeader && findColumns(first.map(wordOf)).has("password")) {
    collector.warn("the first row was read as an entry; if it is a header, remove that entry");
  }
  // The list replaces what the headings mean, not how the manager writes a quote.
  const dialect = { ...ANY_OTHER, backslashes: own?.dialect.backslashes };
  return { headings, separator, above, hasHeader, dialect };
}
