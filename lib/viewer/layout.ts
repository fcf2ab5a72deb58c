import type { Size } from "../terminal/device/mod.ts";

/** Every hidden value looks like this, so that no length leaks. */
export const MASK = "••••••••";

/** The columns before a label, for the cursor's mark, and between a label and its value. */
export const MARGIN = 2;

/** How the window's rows are shared out. A small window gives up decoration first. */
export interface Layout {
  /** 2 for a title and a rule, 1 for the title alone, or 0. */
  readonly header: number;
  readonly body: number;
  /** 2 for the status and the keys, 1 for whichever matters more, or 0. */
  readonly footer: number;
}

/** The layout of a window of this size. */
export function layoutOf({ rows }: Size): Layout {
  const header = rows >= 9 ? 2 : rows >= 4 ? 1 : 0;
  const footer = rows >= 7 ? 2 : rows >= 2 ? 1 : 0;
  return { header, footer, body: rows - header - footer };
}

/** The width of a column of labels, leaving room for `valueWidth` if the window has it. */
export function labelColumn(widest: number, { columns }: Size, valueWidth = MASK.length): number {
  const room = columns - 2 * MARGIN - valueWidth - 1;
  return Math.min(widest, Math.max(room, Math.min(8, columns - MARGIN)));
}

/** The widths of the list's columns. One of no width is left out. */
export interface Columns {
  readonly name: number;
  readonly username: number;
  readonly site: number;
}

/** A name is never cut below this width to make room, and the other columns are never wider. */
const PREFERRED_COLUMN_WIDTH = 32;
/** A username or site column narrower than this is useless, and is left out. */
const MIN_COLUMN_WIDTH = 12;

/** Shares a row out: first to the name, then to the username and the site if there is room. */
export function listColumns(widest: Columns, size: Size): Columns {
  const room = labelColumn(Infinity, size);
  // A column's width with its margin. A column that is left out has neither.
  const cost = (width: number): number => width && width + MARGIN;
  const [wantsUser, wantsSite] = [widest.username, widest.site].map((width) =>
    Math.min(width, PREFERRED_COLUMN_WIDTH)
  );
  const left = room - Math.min(widest.name, PREFERRED_COLUMN_WIDTH);
  const share = (wanted: number, most: number): number =>
    most - MARGIN >= Math.min(wanted, MIN_COLUMN_WIDTH) ? Math.min(wanted, most - MARGIN) : 0;
  const username = share(wantsUser, Math.max(left - cost(wantsSite), Math.floor(left / 2))) ||
    share(wantsUser, left);
  const site = share(wantsSite, left - cost(username));
  return { name: Math.min(widest.name, room - cost(username) - cost(site)), username, site };
}

/** The indent of a revealed value that has rows of its own. */
export function revealIndent({ columns }: Size): number {
  return columns >= 20 ? 2 * MARGIN : 0;
}

/** How many rows of a revealed value fit under its label. */
export function revealHeight(size: Size): number {
  return Math.max(1, layoutOf(size).body - 1);
}

/** `value`, or the nearest number from `min` to `max`. If they cross, `min` wins. */
export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(value, max));
}
