import type { Position } from "../device/mod.ts";
import { graphemes, graphemeWidth, withoutEscapes } from "../text/mod.ts";

/**
 * Where text ends in a window this wide, counted from its start. The column equals `columns` when
 * the last row is full.
 */
export function endOfText(text: string, columns: number): Position {
  let row = -1;
  let column = 0;
  for (const line of withoutEscapes(text).split("\n")) {
    [row, column] = [row + 1, 0];
    for (const grapheme of graphemes(line)) {
      const width = graphemeWidth(grapheme);
      // A wide character that does not fit moves to the next row whole.
      if (column + width > columns) [row, column] = [row + 1, 0];
      column += width;
    }
  }
  return { row, column };
}

/** The sequence that moves the cursor up. */
export function up(rows: number): string {
  return rows > 0 ? `\x1b[${rows}A` : "";
}
