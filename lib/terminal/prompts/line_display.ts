import { moveTo, type Position, type Terminal } from "../device/mod.ts";
import { type Scrolling, viewField, visibleWidth, withoutEscapes } from "../text/mod.ts";
import { endOfText, up } from "./wrapping.ts";

/** Where a prompt sits, and how wide its field is and how it scrolls. */
export interface Placement extends Scrolling {
  position?: Position;
  width?: number;
}

// With less room than this after the prompt, the field gets a row of its own.
const MIN_FIELD_WIDTH = 8;

/** Draws a prompt and its field on one row, and from then on only what changes. */
export class LineDisplay {
  readonly #terminal: Terminal;
  readonly #prompt: string;
  readonly #placement: Placement;
  /** The part of the prompt that shares the field's row. */
  #label = "";
  /** All that was written before the field. `printAbove` counts its rows. */
  #written = "";
  #cells: readonly string[] = [];
  #cursor = 0;
  #scroll = 0;

  constructor(terminal: Terminal, prompt: string, placement: Placement) {
    const ansi = terminal.display === "ansi";
    this.#terminal = terminal;
    this.#prompt = ansi ? prompt : withoutEscapes(prompt);
    this.#placement = ansi ? placement : { ...placement, position: undefined };
  }

  /** Writes the prompt, with an empty field. */
  start(): void {
    const { position } = this.#placement;
    this.#cells = [];
    this.#cursor = 0;
    this.#label = this.#prompt.slice(this.#prompt.lastIndexOf("\n") + 1);
    let text = this.#prompt.replace(/\r?\n/g, "\r\n");
    if (position) {
      text = `${moveTo(position)}${this.#label}\x1b[${this.#width()}X`;
    } else if (this.#label !== "" && this.#room() < MIN_FIELD_WIDTH) {
      text += "\r\n";
      this.#label = "";
    }
    this.#written = text;
    this.#terminal.write(text);
  }

  /** Writes the field's row again, after a resize. */
  restartRow(): void {
    if (this.#terminal.display !== "ansi") return;
    if (this.#placement.position) return this.start();
    if (this.#room() < MIN_FIELD_WIDTH) this.#label = "";
    this.#written = this.#written.slice(0, this.#written.lastIndexOf("\n") + 1) + this.#label;
    this.#cells = [];
    this.#cursor = 0;
    this.#terminal.write(`\r\x1b[J${this.#label}`);
  }

  /** Brings the field up to date, and returns how far it is scrolled. */
  show(line: { readonly text: string; readonly cursor: number }, scroll = this.#scroll): number {
    if (this.#terminal.display === "file") return 0;
    const view = viewField(line, this.#width(), scroll, this.#placement);
    const old = this.#cells;
    let same = 0;
    while (same < old.length && old[same] === view.cells[same]) same++;
    let text = "";
    if (same === old.length && same === view.cells.length) {
      text = this.#move(old, this.#cursor, view.cursor);
    } else {
      // Spaces, not "erase to the end": something else may stand to the right of the field.
      const blanks = Math.max(0, widthOf(old) - widthOf(view.cells));
      const padded = [...view.cells, ...Array<string>(blanks).fill(" ")];
      text = this.#move(old, this.#cursor, same) + padded.slice(same).join("");
      if (padded.length > view.cursor) text += this.#move(padded, padded.length, view.cursor);
    }
    this.#cells = view.cells;
    this.#cursor = view.cursor;
    this.#terminal.write(text);
    return this.#scroll = view.scroll;
  }

  /**
   * Clears the window and starts again at its top. A prompt at a fixed place clears only itself.
   */
  clearScreen(): void {
    if (this.#terminal.display !== "ansi") this.#terminal.write("\r\n");
    else if (!this.#placement.position) this.#terminal.write("\x1b[H\x1b[2J");
    this.start();
  }

  /** Wipes the prompt, lets `print` write where it stood, and starts again below. */
  printAbove(print: () => void): void {
    const { row } = endOfText(this.#written, this.#terminal.size().columns);
    this.#terminal.write(this.#terminal.display === "ansi" ? `\r${up(row)}\x1b[J` : "\r\n");
    print();
    this.start();
  }

  /** Rings the terminal's bell. */
  ring(): void {
    if (this.#terminal.display !== "file") this.#terminal.write("\x07");
  }

  /**
   * Shows a message and the prompt again. A prompt at a fixed place has no room, so it only rings.
   */
  showError(message: string): void {
    if (this.#placement.position) this.ring();
    else this.#terminal.write(`\r\n${message}\r\n`);
    this.start();
  }

  /** Goes to the next row, unless the prompt has a fixed place; or, with `clear`, wipes the row. */
  finish(clear: boolean): void {
    const { position } = this.#placement;
    if (clear && this.#terminal.display !== "file") {
      const start = position ? moveTo(position) : "\r";
      const blanks = " ".repeat(visibleWidth(this.#label) + widthOf(this.#cells));
      this.#terminal.write(start + blanks + start);
    } else if (!position) this.#terminal.write("\r\n");
  }

  /** The output that moves the cursor from one cell of the field to another. */
  #move(cells: readonly string[], from: number, to: number): string {
    const { position } = this.#placement;
    if (position) {
      const column = position.column + visibleWidth(this.#label) + widthOf(cells.slice(0, to));
      return moveTo({ row: position.row, column });
    }
    // Backspaces and rewriting work on every terminal, a dumb one included.
    return to < from ? "\b".repeat(widthOf(cells.slice(to, from))) : cells.slice(from, to).join("");
  }

  /**
   * The columns left for the field. The window's last column stays empty, because terminals differ
   * on where the cursor is after writing there.
   */
  #room(): number {
    const start = (this.#placement.position?.column ?? 0) + visibleWidth(this.#label);
    return this.#terminal.size().columns - start - 1;
  }

  #width(): number {
    return Math.max(1, Math.min(this.#placement.width ?? Infinity, this.#room()));
  }
}

function widthOf(cells: readonly string[]): number {
  return cells.reduce((sum, cell) => sum + visibleWidth(cell), 0);
}
