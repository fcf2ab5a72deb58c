import type { IBufferCell, IBufferLine, Terminal } from "npm:@xterm/headless@6.0.0";
import type { Size } from "../../terminal/device/mod.ts";
import { BACKGROUND, FOREGROUND } from "./colours.ts";

/** What programs are told that the terminal is. */
export const TERMINAL_TYPE = "xterm-256color";

/** Where the cursor is. Rows and columns count from 0. */
export interface Cursor {
  /** Its row. */
  row: number;
  /** Its column. */
  column: number;
  /** False while the program has hidden it. */
  visible: boolean;
}

/** One place on the screen. */
export interface Cell {
  /** The character there. Empty for a blank, and for the second half of a wide character. */
  text: string;
  /** A palette index from 0 to 255, `"#rrggbb"`, or `undefined` for the default colour. */
  foreground: number | string | undefined;
  /** Like `foreground`. */
  background: number | string | undefined;
  /** Whether it is bold. */
  bold: boolean;
  /** Whether it is dim. */
  dim: boolean;
  /** Whether it is italic. */
  italic: boolean;
  /** Whether it is underlined. */
  underline: boolean;
  /** Whether its colours are swapped. */
  inverse: boolean;
  /** Whether it is struck through. */
  strikethrough: boolean;
}

/**
 * A cell as it is drawn. A blank's text is a space, and only a wide character's second half is
 * empty.
 */
export interface DrawnCell extends Cell {
  width: number;
  invisible: boolean;
  /** Whether `mark` chose it, and nothing has been written over it since. */
  marked: boolean;
}

/**
 * The private parts of xterm that we use. Its public `write` parses later, from an unbounded queue.
 */
interface Internals {
  writeSync(text: string): void;
  coreService: { isCursorHidden: boolean };
  unicodeService: { wcwidth(codePoint: number): number };
}

// xterm has no use for this bit of a cell's `bg`, which moves with the cell when rows are reflowed.
const MARK = 1 << 31;
type RawCell = IBufferCell & { bg: number };
type RawLine = IBufferLine & { _line: { setCell(column: number, cell: RawCell): void } };

/** An emulated terminal: output goes in, and what a person would see can be read at once. */
export class Screen {
  #terminal: Terminal;
  #internals: Internals;

  static async open(columns: number, rows: number, scrollback: number): Promise<Screen> {
    const [xterm, unicode] = await Promise.all([
      import("npm:@xterm/headless@6.0.0"),
      import("npm:@xterm/addon-unicode11@0.9.0"),
    ]);
    const terminal = new xterm.default.Terminal({
      cols: columns,
      rows,
      scrollback,
      allowProposedApi: true,
      logLevel: "off",
      windowOptions: { getWinSizeChars: true },
    });
    terminal.loadAddon(new unicode.default.Unicode11Addon());
    terminal.unicode.activeVersion = "11";
    return new Screen(terminal);
  }

  private constructor(terminal: Terminal) {
    this.#terminal = terminal;
    this.#internals = (terminal as unknown as { _core: Internals })._core;
    for (const [code, hex] of [[10, FOREGROUND], [11, BACKGROUND]] as const) {
      const rgb = hex.match(/\w\w/g)!.map((part) => part + part).join("/");
      terminal.parser.registerOscHandler(code, (request) => {
        if (request === "?") terminal.input(`\x1b]${code};rgb:${rgb}\x1b\\`, false);
        return true;
      });
    }
  }

  get size(): Size {
    return { columns: this.#terminal.cols, rows: this.#terminal.rows };
  }

  /** Whether the program has marked the start of a frame, and not yet its end. */
  get isMidFrame(): boolean {
    return this.#terminal.modes.synchronizedOutputMode;
  }

  get modes(): { applicationCursorKeysMode: boolean; bracketedPasteMode: boolean } {
    return this.#terminal.modes;
  }

  get isAlternate(): boolean {
    return this.#terminal.buffer.active.type === "alternate";
  }

  /** The columns that one code point takes. */
  widthOf(character: string): number {
    return this.#internals.unicodeService.wcwidth(character.codePointAt(0)!);
  }

  /** Listens for the terminal's replies to queries, such as for the cursor's position. */
  onReply(listener: (text: string) => void): void {
    this.#terminal.onData(listener);
  }

  write(text: string): void {
    this.#internals.writeSync(text);
  }

  resize(columns: number, rows: number): void {
    this.#terminal.resize(columns, rows);
  }

  /** Marks the cells at the positions that `find` gives in the text of each screen. */
  mark(find: (text: string) => { has(position: number): boolean }): void {
    for (const buffer of [this.#terminal.buffer.normal, this.#terminal.buffer.alternate]) {
      const lines = Array.from({ length: buffer.length }, (_, y) => buffer.getLine(y) as RawLine);
      const found = find(lines.map((line) => this.#textOf(line)).join("\n"));
      let [at, chosen] = [0, false];
      for (const line of lines) {
        for (let column = 0; column < this.#terminal.cols; column++) {
          const cell = line.getCell(column) as RawCell;
          const { length } = drawnText(cell);
          if (length > 0) chosen = found.has(at);
          at += length;
          cell.bg |= MARK;
          if (chosen) line._line.setCell(column, cell);
        }
        at++;
      }
    }
  }

  /** The visible rows, each as wide as the screen. */
  rows(): string[] {
    return this.#visibleLines().map((line) => this.#textOf(line));
  }

  /** The visible text, with a line that the terminal wrapped joined up again. */
  unwrapped(): string {
    return this.#unwrap(this.#visibleLines());
  }

  /** The main screen and all that has scrolled off it, with wrapped lines joined up. */
  scrollback(): string {
    const { normal } = this.#terminal.buffer;
    return this.#unwrap(Array.from({ length: normal.length }, (_, y) => normal.getLine(y)!));
  }

  /** The rows that have scrolled off the top of the active screen. */
  rowsAbove(): string[] {
    const { active } = this.#terminal.buffer;
    return Array.from({ length: active.baseY }, (_, y) => this.#textOf(active.getLine(y)!));
  }

  cursor(): Cursor {
    const { cursorX, cursorY } = this.#terminal.buffer.active;
    // After the last column is written, xterm counts one past it until the next character wraps.
    const column = Math.min(cursorX, this.#terminal.cols - 1);
    return { row: cursorY, column, visible: !this.#internals.coreService.isCursorHidden };
  }

  cell(row: number, column: number): Cell {
    const inside = Number.isInteger(column) && column < this.#terminal.cols;
    const cell = inside ? this.#visibleLines()[row]?.getCell(column) : undefined;
    if (!cell) throw new RangeError(`row ${row}, column ${column} is not on the screen`);
    return describeCell(cell);
  }

  /** Every visible cell, row by row. */
  cells(): DrawnCell[][] {
    return this.#visibleLines().map((line) =>
      Array.from({ length: this.#terminal.cols }, (_, column) => {
        const cell = line.getCell(column) as RawCell;
        const [width, invisible] = [cell.getWidth(), !!cell.isInvisible()];
        const marked = (cell.bg & MARK) !== 0;
        return { ...describeCell(cell), text: drawnText(cell), width, invisible, marked };
      })
    );
  }

  #visibleLines(): IBufferLine[] {
    const { active } = this.#terminal.buffer;
    return Array.from({ length: this.#terminal.rows }, (_, y) => active.getLine(active.baseY + y)!);
  }

  // A line keeps its old cells when the screen is made narrower.
  #textOf(line: IBufferLine, trim = false): string {
    return line.translateToString(trim, 0, this.#terminal.cols);
  }

  #unwrap(lines: IBufferLine[]): string {
    const parts = lines.map((line, y) =>
      (y === 0 || line.isWrapped ? "" : "\n") + this.#textOf(line, true)
    );
    return trimRows(parts.join("").split("\n"));
  }
}

/** Joins rows, without the blanks that end each or the empty rows at the bottom. */
export function trimRows(rows: string[]): string {
  return rows.map((row) => row.trimEnd()).join("\n").trimEnd();
}

/** The text of a row of cells. */
export function textOf(row: DrawnCell[]): string {
  return row.map(({ text }) => text).join("");
}

function drawnText(cell: IBufferCell): string {
  return cell.getChars() || (cell.getWidth() === 0 ? "" : " ");
}

function describeCell(cell: IBufferCell): Cell {
  return {
    text: cell.getChars(),
    foreground: cell.isFgDefault() ? undefined : colour(cell.getFgColor(), cell.isFgRGB()),
    background: cell.isBgDefault() ? undefined : colour(cell.getBgColor(), cell.isBgRGB()),
    bold: !!cell.isBold(),
    dim: !!cell.isDim(),
    italic: !!cell.isItalic(),
    underline: !!cell.isUnderline(),
    inverse: !!cell.isInverse(),
    strikethrough: !!cell.isStrikethrough(),
  };
}

function colour(value: number, isRgb: boolean): number | string {
  return isRgb ? `#${value.toString(16).padStart(6, "0")}` : value;
}
