import type { Entry } from "../../entries/mod.ts";
import { printable, visibleWidth } from "../../terminal/text/mod.ts";

/** One very long cell must not push every row's next column off the screen. */
const MAX_COLUMN_WIDTH = 48;

/** Aligns cells in columns. Line breaks in a cell are made visible; an empty column is left out. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) =>
    row.map(printable).map((text) => ({ text, width: visibleWidth(text) }))
  );
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach(({ width }, i) => {
      widths[i] = Math.max(widths[i] ?? 0, Math.min(width, MAX_COLUMN_WIDTH));
    });
  }
  return cells.map((row) => {
    const last = row.findLastIndex(({ text }) => text !== "");
    return row.slice(0, last + 1).map(({ text, width }, i) =>
      i === last || widths[i] === 0 ? text : text + " ".repeat(Math.max(0, widths[i] - width) + 2)
    ).join("");
  });
}

/** One aligned row for each entry: its name, username and URL. */
export function entryRows(entries: readonly Entry[]): string[] {
  return aligned(
    entries.map(({ name, fields }) => [name, fields.username ?? "", fields.url ?? ""]),
  );
}
