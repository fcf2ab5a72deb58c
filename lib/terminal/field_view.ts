import { graphemes } from "./graphemes.ts";
import { printable } from "./printable.ts";
import { visibleWidth } from "./text.ts";

/** The part of a line that its field shows. */
export interface FieldView {
  /** What to draw, one grapheme or overflow mark each. */
  readonly cells: readonly string[];
  /** How many cells stand before the cursor. */
  readonly cursor: number;
  /** How many graphemes are scrolled out on the left. Pass it to the next call. */
  readonly scroll: number;
}

const MARK = "…";

/**
 * Fits a line into `width` columns, the cursor's cell included. It scrolls no further from `scroll`
 * than it must to show the cursor.
 */
export function viewField(
  line: { readonly text: string; readonly cursor: number },
  width: number,
  scroll = 0,
): FieldView {
  const cells: string[] = [];
  let cursor = 0;
  let index = 0;
  for (const grapheme of graphemes(line.text)) {
    cells.push(printable(grapheme));
    if (index < line.cursor) cursor++;
    index += grapheme.length;
  }
  // The cell after the last character is where the cursor usually is.
  const widthAt = (at: number) => at < cells.length ? visibleWidth(cells[at]) : 1;

  /** The first cell that can be shown together with `last`, in `room` columns with the left mark. */
  function earliestStart(last: number, room: number): number {
    let start = last;
    let used = widthAt(last);
    while (start > 0 && used + widthAt(start - 1) + (start > 1 ? 1 : 0) <= room) {
      used += widthAt(--start);
    }
    return start;
  }

  const endStart = earliestStart(cells.length, width);
  const cursorStart = Math.min(endStart, earliestStart(cursor, width - 1));
  const start = Math.max(cursorStart, Math.min(scroll, cursor, endStart));
  const shown = start > 0 && width > 1 ? [MARK] : [];
  const lead = shown.length;
  const clipped = start < endStart;
  let room = width - lead - (clipped ? 1 : 0);
  let end = start;
  for (; end < cells.length && (room -= widthAt(end)) >= 0; end++) shown.push(cells[end]);
  if (clipped && end < cells.length) shown.push(MARK);
  return { cells: shown, cursor: lead + cursor - start, scroll: start };
}
