import type { Position, Terminal } from "../device/mod.ts";
import { graphemes, visibleWidth, withoutEscapes } from "../text/mod.ts";
import { endOfText, up } from "./wrapping.ts";

/** Draws a prompt and a run of masks that may wrap over many rows. */
export class MaskDisplay {
  readonly #terminal: Terminal;
  readonly #prompt: string;
  /** The prompt's last line, which the masks follow. */
  readonly #label: string;
  readonly #mask: string;
  #count = 0;
  #lowestRow = 0;

  constructor(terminal: Terminal, prompt: string, mask: string) {
    this.#terminal = terminal;
    this.#prompt = terminal.display === "ansi" ? prompt : withoutEscapes(prompt);
    this.#label = this.#prompt.slice(this.#prompt.lastIndexOf("\n") + 1);
    this.#mask = terminal.display === "file" || visibleWidth(mask) === 0 ? "" : mask;
  }

  /** Writes the prompt, with no masks. */
  start(): void {
    this.#count = this.#lowestRow = 0;
    this.#terminal.write(this.#prompt.replace(/\r?\n/g, "\r\n") + this.#forceWrap());
  }

  /** Shows one mask for each grapheme of `text`. */
  show(text: string): void {
    if (this.#mask === "") return;
    const count = [...graphemes(text)].length;
    if (count > this.#count) this.#terminal.write(this.#grow(count));
    else if (count < this.#count) this.#terminal.write(this.#shrink(count));
  }

  /** Goes to the next row or, with `clear`, wipes the prompt's rows and stays. */
  finish(clear: boolean): void {
    const { row, column } = this.#end(this.#count);
    const { display } = this.#terminal;
    if (clear && display === "ansi") this.#terminal.write(`\r${up(row)}\x1b[J`);
    else if (clear && display === "plain") this.#terminal.write(`\r${" ".repeat(column)}\r`);
    else this.#terminal.write("\r\n");
  }

  /** Wipes the prompt, lets `print` write where it stood, and starts again below. */
  printAbove(print: () => void): void {
    const { display } = this.#terminal;
    const heading = this.#prompt.slice(0, this.#prompt.lastIndexOf("\n") + 1);
    const rows = endOfText(heading, this.#terminal.size().columns).row + this.#end(this.#count).row;
    this.#terminal.write(display === "ansi" ? `\r${up(rows)}\x1b[J` : "\r\n");
    print();
    this.start();
  }

  #grow(count: number): string {
    const masks = this.#mask.repeat(count - this.#count);
    this.#count = count;
    return masks + this.#forceWrap();
  }

  #shrink(count: number): string {
    const from = this.#end(this.#count);
    const to = this.#end(count);
    const columns = (this.#count - count) * visibleWidth(this.#mask);
    this.#count = count;
    // A relative move is right even if the prompt did not start in the first column.
    if (from.row === to.row || this.#terminal.display !== "ansi") return "\b \b".repeat(columns);
    const { rows } = this.#terminal.size();
    if (to.row > this.#lowestRow - rows) {
      return `${up(from.row - to.row)}\x1b[${to.column + 1}G\x1b[J`;
    }
    // That row has scrolled off the top, where the cursor cannot follow.
    this.#count = this.#lowestRow = 0;
    return `\r${up(rows)}\x1b[J${this.#label}${this.#grow(count)}`;
  }

  /**
   * A terminal does not wrap until one more character follows a full row. Writing a space makes it
   * wrap now, so the cursor is where `#end` says.
   */
  #forceWrap(): string {
    const { row, column } = this.#end(this.#count);
    this.#lowestRow = Math.max(this.#lowestRow, row);
    return row > 0 && column === 0 && this.#terminal.display === "ansi" ? " \r" : "";
  }

  /** Where the cursor is after `count` masks, counted from the start of the label. */
  #end(count: number): Position {
    const { columns } = this.#terminal.size();
    const end = endOfText(this.#label + this.#mask.repeat(count), columns);
    return end.column >= columns ? { row: end.row + 1, column: 0 } : end;
  }
}
