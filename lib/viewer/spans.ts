import {
  graphemes,
  graphemeWidth,
  isPrintableAscii,
  printable,
  visibleWidth,
} from "../terminal/text/mod.ts";

// The terminal's own sixteen colours, which suit its background whatever that is.
const STYLES = {
  strong: "1",
  quiet: "2",
  accent: "36",
  selected: "1;36",
  match: "1;4",
  secret: "1;33",
  good: "32",
  bad: "1;31",
};

/** How a span looks where there is colour. */
export type Style = keyof typeof STYLES;

/** Text, which may come from the vault, in one style. */
export type Span = readonly [text: string, style?: Style];

/** One row of the window. */
export type Line = readonly Span[];

/** The mark before a row, which shows the cursor with or without colour. */
export function pointer(selected: boolean): Span {
  return selected ? ["› ", "selected"] : ["  "];
}

// No row shows more than this, so the rest of a huge field need not be measured.
const MAX_ROW_LENGTH = 4096;

function shown(text: string): string {
  return printable(text.slice(0, MAX_ROW_LENGTH));
}

/** The columns that a line takes once painted. */
export function widthOf(line: Line): number {
  return line.reduce((sum, [text]) => sum + visibleWidth(shown(text)), 0);
}

/** The line cut to `width` columns, ending in a mark if anything is lost. */
export function clip(line: Line, width: number): Line {
  if (widthOf(line) <= width) return line;
  const kept: Span[] = [];
  let room = width - 1;
  for (const [text, style] of line) {
    let part = "";
    for (const grapheme of graphemes(shown(text))) {
      if ((room -= graphemeWidth(grapheme)) < 0) break;
      part += grapheme;
    }
    kept.push([part, style]);
    if (room < 0) break;
  }
  return width > 0 ? [...kept, ["…", "quiet"]] : [];
}

/** The line cut or padded to exactly `width` columns. */
export function fit(line: Line, width: number): Line {
  const clipped = clip(line, width);
  return [...clipped, [" ".repeat(Math.max(0, width - widthOf(clipped)))]];
}

/** All of a text as rows of at most `width` columns. */
export function wrap(text: string, width: number): string[] {
  const rows: string[] = [];
  width = Math.max(1, width);
  for (const line of text.split(/\r?\n/).map(printable)) {
    if (isPrintableAscii(line)) {
      for (let i = 0; i === 0 || i < line.length; i += width) rows.push(line.slice(i, i + width));
      continue;
    }
    let row = "";
    let used = 0;
    for (const grapheme of graphemes(line)) {
      const columns = graphemeWidth(grapheme);
      if (used > 0 && used + columns > width) {
        rows.push(row);
        [row, used] = ["", 0];
      }
      row += grapheme;
      used += columns;
    }
    rows.push(row);
  }
  return rows;
}

/** A sentence as rows of at most `width` columns, broken between words where it can be. */
export function wrapWords(text: string, width: number): string[] {
  const rows: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${rows.at(-1)} ${word}`;
    if (rows.length > 0 && widthOf([[longer]]) <= width) rows[rows.length - 1] = longer;
    else rows.push(...wrap(word, width));
  }
  return rows;
}

/**
 * Turns a line into terminal output. All text reaches the terminal through here, clipped to `width`
 * and with its control characters made visible.
 */
export function paint(line: Line, width: number, color: boolean): string {
  return clip(line, width).map(([text, style]) =>
    color && style && text ? `\x1b[${STYLES[style]}m${shown(text)}\x1b[m` : shown(text)
  ).join("");
}
