import type { Size } from "./device.ts";
import type { RawMode, RawModeHooks } from "./keyboard.ts";

/** A cell of the window. The top left is row 0, column 0. */
export interface Position {
  /** Rows from the top. */
  readonly row: number;
  /** Columns from the left. */
  readonly column: number;
}

/** The whole window, on the alternate screen, until it is disposed. */
export interface Screen extends RawMode {
  /**
   * Shows these rows, writing only those that changed. A row may hold colours, but no other control
   * character, and must fit the window. The cursor is hidden unless a position is given.
   */
  draw(rows: readonly string[], cursor?: Position): void;
}

// Switches to the alternate screen, hides the cursor and turns wrapping off, so that a row which is
// wider than we measured cannot push the others down.
const ENTER = "\x1b[?1049h\x1b[?7l\x1b[?25l";
const LEAVE = "\x1b[?7h\x1b[?25h\x1b[?1049l";
const ERASE_ROW = "\x1b[2K";
// Terminals that know synchronised output show the frame at once; the others ignore this.
const BEGIN_FRAME = "\x1b[?2026h\x1b[?25l";
const END_FRAME = "\x1b[?2026l";

/** The sequence that puts the cursor there. */
export function moveTo({ row, column }: Position): string {
  return `\x1b[${row + 1};${column + 1}H`;
}

/** Remembers what the alternate screen shows, so as to send only the difference. */
export class FramePainter implements RawModeHooks {
  readonly #write: (text: string) => void;
  readonly #size: () => Size;
  #active = false;
  #shown: readonly string[] = [];
  #shownCursor?: string;

  constructor(write: (text: string) => void, size: () => Size) {
    this.#write = write;
    this.#size = size;
  }

  enter(): void {
    this.#active = true;
    this.forget();
    this.#write(ENTER);
  }

  leave(): void {
    this.#active = false;
    // On a terminal without an alternate screen, the frame would stay visible. We erase it row by
    // row, because some terminals copy the screen to the scrollback when it is erased as a whole.
    const rows = Array.from({ length: this.#size().rows }, (_, row) => row).reverse();
    this.#write(rows.map((row) => moveTo({ row, column: 0 }) + ERASE_ROW).join("") + LEAVE);
  }

  /** Makes the next `draw` write every row. */
  forget(): void {
    this.#shown = [];
  }

  draw(rows: readonly string[], cursor?: Position): void {
    // A late frame after an interruption would land on the main screen.
    if (!this.#active) return;
    const frame = Array.from({ length: this.#size().rows }, (_, row) => rows[row] ?? "");
    const changes = frame.map((text, row) =>
      text === this.#shown[row] ? "" : moveTo({ row, column: 0 }) + ERASE_ROW + text
    ).join("");
    const showCursor = cursor ? moveTo(cursor) + "\x1b[?25h" : "";
    if (changes === "" && showCursor === this.#shownCursor) return;
    this.#shown = frame;
    this.#shownCursor = showCursor;
    this.#write(BEGIN_FRAME + changes + showCursor + END_FRAME);
  }
}
