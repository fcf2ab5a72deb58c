import type { Size } from "../terminal/device.ts";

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

/** The indent of a revealed value that has rows of its own. */
export function revealIndent({ columns }: Size): number {
  return columns >= 20 ? 2 * MARGIN : 0;
}

/** How many rows of a revealed value fit under its label. */
export function revealHeight(size: Size): number {
  return Math.max(1, layoutOf(size).body - 1);
}

/** `value`, or the nearest number from `least` to `most`. If they cross, `least` wins. */
export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}
