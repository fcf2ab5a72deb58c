// deno-lint-ignore-file no-control-regex
import type { Screen } from "../screen/mod.ts";

// A control sequence, a string such as a title, another escape sequence, or one character. The end
// of each is optional, since it may not have come yet.
const TOKEN = /\x1b\[([0-?]*)[ -/]*([@-~]?)|\x1b[\]P^_X][^\x07\x1b]*\x07?|\x1b[ -/]*[0-~]?|([^])/gu;
const TAB_WIDTH = 8;

/** Some text, and the index in the output just after what wrote it. */
export interface Piece {
  text: string;
  end: number;
}

/** The cells that one line of output leaves behind, with its wrapped rows end to end. */
export function cellsOf(output: string, screen: Screen): Piece[] {
  const line = new LineEmulator(screen.size.columns);
  for (const match of output.matchAll(TOKEN)) {
    const [token, parameter, command, character] = match;
    const end = match.index + token.length;
    if (character === undefined) line.runCommand(command, parameter, end);
    else if (/\p{Cc}/u.test(character)) line.runControl(character);
    else line.write(character, screen.widthOf(character), end);
  }
  return line.cells;
}

/** One line of a terminal. The cursor stays in the row that it last wrapped to. */
class LineEmulator {
  readonly cells: Piece[] = [];
  readonly #columns: number;
  /** Both are indexes into `cells`. */
  #rowStart = 0;
  #cursor = 0;

  constructor(columns: number) {
    this.#columns = columns;
  }

  write(character: string, width: number, end: number): void {
    const { cells } = this;
    const previous = cells[this.#cursor - 1];
    if (width === 0 && previous) {
      cells[this.#cursor - 1] = { text: previous.text + character, end };
      return;
    }
    cells.push(...spaces(this.#cursor - cells.length, end));
    if (this.#cursor + width > this.#rowStart + this.#columns) {
      // A wide character that does not fit leaves an empty cell, which must not read as a space.
      this.#rowStart += this.#columns;
      while (this.#cursor < this.#rowStart) cells[this.#cursor++] = { text: "", end };
    }
    cells[this.#cursor++] = { text: character, end };
    if (width === 2) cells[this.#cursor++] = { text: "", end };
  }

  runControl(character: string): void {
    const column = this.#cursor - this.#rowStart;
    if (character === "\r") this.#moveToColumn(0);
    else if (character === "\b") this.#moveToColumn(Math.min(column, this.#columns - 1) - 1);
    else if (character === "\t") this.#moveToColumn(column + TAB_WIDTH - column % TAB_WIDTH);
  }

  /** Runs a CSI sequence, by its final byte. It ignores those that do not change the line. */
  runCommand(command: string | undefined, parameter: string, end: number): void {
    const { cells } = this;
    const cursor = this.#cursor;
    const column = cursor - this.#rowStart;
    const count = Math.min(parseInt(parameter) || 1, this.#columns);
    switch (command) {
      case "C": // cursor forward
        return this.#moveToColumn(column + count);
      case "D": // cursor back
        return this.#moveToColumn(column - count);
      case "G": // cursor to column
        return this.#moveToColumn(count - 1);
      case "P": // delete characters
        cells.splice(cursor, count);
        return;
      case "@": // insert spaces
        cells.splice(cursor, 0, ...spaces(count, end));
        return;
      case "X": // erase characters
        cells.fill({ text: " ", end }, cursor, cursor + count);
        return;
      case "K": // erase in line: 1 is up to the cursor, 2 is all, and the default is from the cursor
        if (parameter === "1") cells.fill({ text: " ", end }, this.#rowStart, cursor + 1);
        else cells.splice(parameter === "2" ? this.#rowStart : cursor);
        return;
      case "J": // erase in display: the default is from the cursor
        if (!Number(parameter)) cells.splice(cursor);
    }
  }

  #moveToColumn(column: number): void {
    this.#cursor = this.#rowStart + Math.max(0, Math.min(column, this.#columns - 1));
  }
}

function spaces(count: number, end: number): Piece[] {
  return Array<Piece>(Math.max(0, count)).fill({ text: " ", end });
}
