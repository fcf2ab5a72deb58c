// A LineEditor's text on several rows: where it wraps, and the keys that go by row.

import type { LineEditor } from "../terminal/editing/mod.ts";
import type { Key } from "../terminal/keys/mod.ts";
import { graphemes } from "../terminal/text/mod.ts";
import { widthOf } from "./spans.ts";

/** A place for the cursor: its index in the text, and its column. */
interface Stop {
  readonly index: number;
  readonly column: number;
}

interface TextRow {
  readonly text: string;
  readonly stops: readonly Stop[];
}

/** The rows around the cursor, and its place among them. */
export interface TextArea {
  readonly rows: readonly TextRow[];
  readonly row: number;
  readonly column: number;
}

/** Lays out the cursor's line and `reach` lines on either side. A huge note costs no more. */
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
    const stops: Stop[] = [{ index, column: 0 }];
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

/** The editor after a key that goes by row. Nothing for another key, or for one off the edge. */
export function pressByRow(line: LineEditor, chord: string, width: number): LineEditor | undefined {
  const { rows, row, column } = layOut(line, width, 1);
  const { stops } = rows[row];
  const before = stops.filter(({ index }) => index < line.cursor).length;
  switch (chord) {
    case "up":
    case "down": {
      const other = rows[row + (chord === "up" ? -1 : 1)];
      return other && moveTo(line, other.stops.findLast((stop) => stop.column <= column)!.index);
    }
    case "home":
    case "ctrl+a":
      return moveTo(line, stops[0].index);
    case "end":
    case "ctrl+e":
      return moveTo(line, stops.at(-1)!.index);
    case "ctrl+u":
      return repeat(line, "backspace", before || 1);
    case "ctrl+k":
      return repeat(line, "delete", stops.length - 1 - before || 1);
  }
}

function moveTo(line: LineEditor, index: number): LineEditor {
  while (line.cursor < index) line = repeat(line, "right", 1);
  while (line.cursor > index) line = repeat(line, "left", 1);
  return line;
}

function repeat(line: LineEditor, name: string, times: number): LineEditor {
  const modifiers = { ctrl: false, alt: false, meta: false, shift: false };
  const key: Key = { name, text: "", raw: new Uint8Array(), ...modifiers };
  for (let i = 0; i < times; i++) line = line.press(key);
  return line;
}
