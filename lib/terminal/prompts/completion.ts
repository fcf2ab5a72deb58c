import type { LineEditor } from "../editing/mod.ts";
import { graphemes, printable, visibleWidth } from "../text/mod.ts";

const MAX_LISTED = 100;

/**
 * Replaces the text before the cursor with the candidates' common prefix. Undefined if that would
 * complete nothing.
 */
export function completed(line: LineEditor, candidates: readonly string[]): LineEditor | undefined {
  const [before, after] = line.split();
  let common = "";
  for (const grapheme of graphemes(candidates[0] ?? "")) {
    if (!candidates.every((one) => one.startsWith(common + grapheme))) break;
    common += grapheme;
  }
  const makesProgress = candidates.length === 1 ? common !== before : common.length > before.length;
  return makesProgress ? line.set(common + after, common.length) : undefined;
}

/** The candidates as a table that fits the window's width. */
export function listing(candidates: readonly string[], columns: number): string {
  const shown = candidates.slice(0, MAX_LISTED).map(printable);
  const width = Math.max(...shown.map(visibleWidth)) + 2;
  const perRow = Math.max(1, Math.floor(columns / width));
  const rows = [];
  for (let at = 0; at < shown.length; at += perRow) {
    const cells = shown.slice(at, at + perRow);
    rows.push(cells.map((one) => one + " ".repeat(width - visibleWidth(one))).join("").trimEnd());
  }
  if (candidates.length > shown.length) rows.push(`and ${candidates.length - shown.length} more`);
  return rows.join("\n");
}
