import { graphemes } from "./graphemes.ts";
import { printable } from "./printable.ts";
import { visibleWidth } from "./width.ts";

/** The part of a line that its field shows. */
export interface FieldView {
  /** What to draw, one grapheme or overflow mark each. */
  readonly cells: readonly string[];
  /** How many cells stand before the cursor. */
  readonly cursor: number;
  /** How many graphemes are scrolled out on the left. Pass it to the next call. */
  readonly scroll: number;
}

/** How a field scrolls. */
export interface Scrolling {
  overflowMarks?: { left?: string; right?: string };
  scrollStep?: number;
}

const MARK = "…";

/**
 * Fits a line into `width` columns, including the cursor's cell. It starts from the previous
 * `scroll`, and scrolls by as few steps as it takes to show the cursor.
 */
export function viewField(
  line: { readonly text: string; readonly cursor: number },
  width: number,
  scroll = 0,
  { overflowMarks, scrollStep: step = 1 }: Scrolling = {},
): FieldView {
  let { left = MARK, right = MARK } = overflowMarks ?? {};
  // In a very narrow field, drop the marks to leave two columns for the cursor's character.
  if (visibleWidth(left + right) + 2 > width) left = right = "";
  const [leftWidth, rightWidth] = [visibleWidth(left), visibleWidth(right)];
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

  /**
   * The first cell that can be shown together with `last`, in `room` columns with the left mark.
   */
  function earliestStart(last: number, room: number): number {
    let earliest = last;
    for (let start = last, used = 0; start >= 0 && (used += widthAt(start)) <= room; start--) {
      if (start === 0 || used + leftWidth <= room) earliest = start;
    }
    return earliest;
  }

  // The least scroll that shows the end of the line, and the least that shows the cursor.
  const endStart = earliestStart(cells.length, width);
  const cursorStart = Math.min(endStart, earliestStart(cursor, width - rightWidth));
  // A step may leave blanks after the text, but never scrolls all of it away.
  const slack = endStart === 0 ? 0 : Math.max(0, Math.min(step - 1, cells.length - 1 - endStart));
  const lastStart = Math.min(cursor, endStart + slack);
  const steps = (distance: number) => Math.ceil(Math.max(0, distance) / step) * step;
  const wanted = scroll + steps(cursorStart - scroll) - steps(scroll - lastStart);
  const start = Math.max(cursorStart, Math.min(wanted, lastStart));

  const shown = start > 0 && left !== "" ? [left] : [];
  const leftMarks = shown.length;
  const clipped = start < endStart;
  let room = width - leftMarks * leftWidth - (clipped ? rightWidth : 0);
  let end = start;
  for (; end < cells.length && (room -= widthAt(end)) >= 0; end++) shown.push(cells[end]);
  if (clipped && end < cells.length && right !== "") shown.push(right);
  return { cells: shown, cursor: leftMarks + cursor - start, scroll: start };
}
