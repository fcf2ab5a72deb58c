// Output as a person reads it. Each line is worked out alone, with what overwrote what; a move to
// another row ends the line. So text stays readable after it has scrolled away or been cleared.

// deno-lint-ignore-file no-control-regex
import type { Screen } from "../screen/mod.ts";
import { type Alternative, findFirst, type Match, type Span } from "./patterns.ts";

const NEW_ROW = /([\n\v\f]|\x1b[DEMc]|\x1b\[[\d;]*[ABEFHdf]|\x1b\[\?(?:47|1047|1049)[hl])/;
// Styles, and erasing what follows, change nothing in a line whose cursor only moves on.
const HARMLESS = /\x1b\[(?:[\d;:]*m|0?K)/g;
// A control sequence, a string such as a title, another escape sequence, or one character. The end
// of each is optional, since it may not have come yet.
const TOKEN = /\x1b\[([0-?]*)[ -/]*([@-~]?)|\x1b[\]P^_X][^\x07\x1b]*\x07?|\x1b[ -/]*[0-~]?|([^])/gu;
const BLANKS = /\s*/y;
const FOLD = /^ *\n *$/;

/** Some text, and where the output that wrote it ends. */
interface Piece {
  text: string;
  end: number;
}

/** The output from `from` on, as text. What comes before only says where the cursor was. */
export class ReadableText {
  readonly text: string;
  /** Lines and the breaks between them, by turns. */
  readonly #parts: string[];
  readonly #texts: string[];
  readonly #from: number;
  readonly #screen: Screen;

  constructor(output: string, from: number, screen: Screen) {
    this.#parts = output.split(NEW_ROW);
    this.#from = from;
    this.#screen = screen;
    let start = 0;
    this.#texts = this.#parts.map((part, index) => {
      const at = start;
      start += part.length;
      if (index % 2 === 1) return start > from ? "\n" : "";
      const plain = part.replace(/\r\r?$/, "").replace(HARMLESS, "");
      if (at >= from && !/\p{Cc}/u.test(plain)) return plain;
      return this.#pieces(part, at).map(({ text }) => text).join("");
    });
    this.text = this.#texts.join("");
  }

  /** The earliest alternative. In a string, a blank stands for any, and a line may break anywhere. */
  find(alternatives: readonly Alternative[]): Match | undefined {
    return findFirst(alternatives, this.text, findFolded);
  }

  /** How much of the output, from `from` on, it took to write this much of the text. */
  outputLength(length: number): number {
    let [index, at] = [0, 0];
    for (; length > this.#texts[index].length; index++) {
      length -= this.#texts[index].length;
      at += this.#parts[index].length;
    }
    if (index % 2 === 1) return at + this.#parts[index].length - this.#from;
    let end = this.#from;
    for (const piece of this.#pieces(this.#parts[index], at)) {
      if (length <= 0) break;
      length -= piece.text.length;
      end = Math.max(end, piece.end);
    }
    return end - this.#from;
  }

  #pieces(line: string, at: number): Piece[] {
    return cellsOf(line, this.#screen)
      .map(({ text, end }) => ({ text, end: at + end }))
      .filter(({ end }) => end > this.#from);
  }
}

/** What a line holds in the end, with its wrapped rows end to end. */
function cellsOf(line: string, screen: Screen): Piece[] {
  const { columns } = screen.size;
  const cells: Piece[] = [];
  let [rowStart, cursor] = [0, 0];
  const moveTo = (to: number) => cursor = Math.max(rowStart, Math.min(to, rowStart + columns - 1));
  for (const { 0: token, 1: parameter, 2: command, 3: character, index } of line.matchAll(TOKEN)) {
    const end = index + token.length;
    const count = Math.min(parseInt(parameter) || 1, columns);
    const blanks = (length: number) => Array<Piece>(Math.max(0, length)).fill({ text: " ", end });
    if (character === "\r") moveTo(0);
    else if (character === "\b") moveTo(Math.min(cursor, rowStart + columns - 1) - 1);
    else if (character === "\t") moveTo(cursor + 8 - (cursor - rowStart) % 8);
    else if (command === "C") moveTo(cursor + count);
    else if (command === "D") moveTo(cursor - count);
    else if (command === "G") moveTo(rowStart + count - 1);
    else if (command === "P") cells.splice(cursor, count);
    else if (command === "@") cells.splice(cursor, 0, ...blanks(count));
    else if (command === "X") cells.fill({ text: " ", end }, cursor, cursor + count);
    else if (command === "K" && parameter === "1") {
      cells.fill({ text: " ", end }, rowStart, cursor + 1);
    } else if (command === "K") cells.splice(parameter === "2" ? rowStart : cursor);
    else if (command === "J" && !Number(parameter)) cells.splice(cursor);
    else if (character && !/\p{Cc}/u.test(character)) {
      const width = screen.widthOf(character);
      if (width === 0 && cells[cursor - 1]) {
        cells[cursor - 1] = { text: cells[cursor - 1].text + character, end };
        continue;
      }
      cells.push(...blanks(cursor - cells.length));
      if (cursor + width > rowStart + columns) {
        // A wide character that does not fit leaves a cell empty, which is no blank.
        for (rowStart += columns; cursor < rowStart;) cells[cursor++] = { text: "", end };
      }
      cells[cursor++] = { text: character, end };
      if (width === 2) cells[cursor++] = { text: "", end };
    }
  }
  return cells;
}

/** A blank between words stands for any blanks, and a line may break inside a word. */
function findFolded(wanted: string, text: string): Span | undefined {
  wanted = wanted.replaceAll("\r\n", "\n");
  const [first, last] = [wanted.length - wanted.trimStart().length, wanted.trimEnd().length];
  for (let start = -1; (start = text.indexOf(wanted[0], start + 1)) >= 0;) {
    let [next, at] = [0, start];
    while (next < wanted.length) {
      if (next > first && next < last) {
        const [blanks, gap] = [blanksAt(wanted, next), blanksAt(text, at)];
        if (blanks === "" ? gap !== "" && !FOLD.test(gap) : gap === "") break;
        next += blanks.length;
        at += gap.length;
      }
      if (text[at++] !== wanted[next]) break;
      next++;
    }
    if (next === wanted.length) return { start, end: at };
  }
}

function blanksAt(text: string, at: number): string {
  BLANKS.lastIndex = at;
  return BLANKS.exec(text)![0];
}
