// Output as a person reads it. Each line is emulated on its own, so backspaces and erasures take
// effect, and any move to another row ends the line. Unlike the screen, this keeps text that has
// scrolled away or been cleared.

// deno-lint-ignore-file no-control-regex
import type { Screen } from "../screen/mod.ts";
import { cellsOf, type Piece } from "./line_emulator.ts";
import { type Alternative, findFirst, type Match, type Span } from "./patterns.ts";

const NEW_ROW = /([\n\v\f]|\x1b[DEMc]|\x1b\[[\d;]*[ABEFHdf]|\x1b\[\?(?:47|1047|1049)[hl])/;
// Styles, and erasing what follows, change nothing in a line whose cursor only moves on.
const HARMLESS = /\x1b\[(?:[\d;:]*m|0?K)/g;
const BLANKS = /\s*/y;
const FOLD = /^ *\n *$/;

/** The output from `from` on, as text. What comes before only says where the cursor was. */
export class ReadableText {
  readonly text: string;
  /** Lines at the even indexes, and the breaks between them at the odd ones. */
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

  /** The earliest alternative. Strings match as `findFolded` describes. */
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

/** Finds a string, where a space between words matches any whitespace and a word may span lines. */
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
