// A LineEditor's text on several rows: where it wraps, and the keys that act on a row.

import type { LineEditor } from "../terminal/editing/mod.ts";
import { graphemes } from "../terminal/text/mod.ts";
import { widthOf } from "./spans.ts";

/** A place for the cursor: its index in the text, and its column. */
interface CursorStop {
  readonly index: number;
  readonly column: number;
}

interface TextRow {
  readonly text: string;
  readonly stops: readonly CursorStop[];
}

/** The rows around the cursor, and its place among them. */
export interface TextArea {
  readonly rows: readonly TextRow[];
  readonly row: number;
  readonly column: number;
}

/**
 * Lays out the cursor's line and `reach` lines on either side. The rest of a long note is skipped.
 */
export function layOut({ text, cursor }: LineEditor, width: number, reach: number): TextArea {
  const above = text.slice(0, cursor).split("\n");
  const first = Math.max(0, above.length - 1 - reach);
  let start = above.slice(0, first).reduce((sum, line) => sum + line.length + 1, 0);
  const rows = text.slice(start).split("\n", above.length - first + reach).flatMap((line) => {
    const wrapped = wrapLine(line.replace(/\r$/, ""), start, Math.max(2, width));
    start += line.length + 1;
    return wrapped;
  });
  const row = rows.findLastIndex(({ stops }) => stops[0].index <= cursor);
  return { rows, row, column: rows[row].stops.findLast(({ index }) => index <= cursor)!.column };
}

/** Breaks after a space where there is one, and keeps a column free for the cursor. */
function wrapLine(line: string, start: number, width: number): TextRow[] {
  const cells = [...graphemes(line)];
  const rows: TextRow[] = [];
  for (let from = 0, index = start;;) {
    const stops: CursorStop[] = [{ index, column: 0 }];
    let to = from;
    for (; to < cells.length; to++) {
      const last = stops.at(-1)!;
      const column = last.column + widthOf([[cells[to]]]);
      if (column >= width && to > from) break;
      stops.push({ index: last.index + cells[to].length, column });
    }
    const part = cells.slice(from, to);
    if (to === cells.length) return [...rows, { text: part.join(""), stops }];
    const count = part.lastIndexOf(" ") + 1 || part.length;
    rows.push({ text: part.slice(0, count).join(""), stops: stops.slice(0, count) });
    [from, index] = [from + count, stops[count].index];
  }
}

/**
 * The editor after a key that acts on the cursor's row. Undefined for any other key, and for Up in
 * the first row or Down in the last.
 */
export function pressByRow(line: LineEditor, chord: string, width: number): LineEditor | undefined {
  const { rows, row, column } = layOut(line, width, 1);
  const { stops } = rows[row];
  const before = stops.filter(({ index }) => index < line.cursor).length;
  switch (chord) {
    case "up":
    case "down": {
      const other = rows[row + (chord === "up" ? -1 : 1)];
      return other && line.moveTo(other.stops.findLast((stop) => stop.column <= column)!.index);
    }
    case "home":
    case "ctrl+a":
      return line.moveTo(stops[0].index);
    case "end":
    case "ctrl+e":
      return line.moveTo(stops.at(-1)!.index);
    // At the edge of a row these delete one character, which joins two lines.
    case "ctrl+u":
      return repeat(line, before || 1, (line) => line.deleteLeft());
    case "ctrl+k":
      return repeat(line, stops.length - 1 - before || 1, (line) => line.deleteRight());
  }
}

function repeat(
  line: LineEditor,
  times: number,
  edit: (line: LineEditor) => LineEditor,
): LineEditor {
  for (let i = 0; i < times; i++) line = edit(line);
  return line;
}
