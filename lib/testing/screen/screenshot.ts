import { BACKGROUND, FOREGROUND, hexOf } from "./colours.ts";
import { redactedCells } from "./redaction.ts";
import { type DrawnCell, type Screen, textOf } from "./screen.ts";
import type { Secrets } from "../secrets.ts";

// Most monospaced fonts are 0.6 em wide. Whole pixels keep the lines sharp.
const [FONT_SIZE, WIDTH, HEIGHT, BASELINE, MARGIN] = [15, 9, 20, 15, 16];
const FONTS = "ui-monospace,SFMono-Regular,Menlo,Consolas,'DejaVu Sans Mono',monospace";
// What any of those fonts draws one cell wide. Each other character is placed by itself.
const NARROW = /^[ -~\xa1-\xac\xae-\u017f\u0391-\u03c9\u0400-\u045f]$/;

// A font's box-drawing characters would not meet from row to row, so we draw them. Each is a set of
// arms from the cell's middle: left, right, up and down.
// deno-fmt-ignore
const LINES: Record<string, string> = {
  "─": "lr", "│": "ud", "┌": "rd", "┐": "ld", "└": "ru", "┘": "lu", "╭": "rd", "╮": "ld",
  "╰": "ru", "╯": "lu", "├": "udr", "┤": "udl", "┬": "lrd", "┴": "lru", "┼": "lrud",
};
const ARMS: Record<string, string> = { l: "h-4", r: "h4", u: "v-10", d: "v9" };
/** The top and the height of each block, in rows. */
const BLOCKS: Record<string, number[]> = { "█": [0, 1], "▀": [0, 0.5], "▄": [0.5, 0.5] };

/** Neighbouring cells of one row that are drawn as one thing. */
interface Run {
  x: number;
  cells: DrawnCell[];
}

/** The visible screen as an SVG picture, without secrets. */
export function screenshot(screen: Screen, secrets: Secrets): string {
  const { columns, rows } = screen.size;
  const [width, height] = [columns * WIDTH + 2 * MARGIN, rows * HEIGHT + 2 * MARGIN];
  const cells = redactedCells(screen, secrets);
  const drawn = (draw: (row: DrawnCell[], y: number) => string[]) =>
    cells.flatMap((row, index) => draw(row.slice(0, columns), MARGIN + index * HEIGHT));
  const { row, column, visible } = screen.cursor();
  const cursor = rectangle(MARGIN + column * WIDTH, MARGIN + row * HEIGHT, 2, HEIGHT, FOREGROUND);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
    `viewBox="0 0 ${width} ${height}" font-family="${FONTS}" font-size="${FONT_SIZE}">`,
    `<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>`,
    '<g shape-rendering="crispEdges">',
    ...drawn(backgrounds),
    ...drawn(shapes),
    ...visible ? [cursor] : [],
    "</g>",
    ...drawn(texts),
    "</svg>\n",
  ].join("\n");
}

function coloursOf({ foreground, background, inverse }: DrawnCell): { ink: string; paper: string } {
  const [ink, paper] = [hexOf(foreground ?? FOREGROUND), hexOf(background ?? BACKGROUND)];
  return inverse ? { ink: paper, paper: ink } : { ink, paper };
}

/** Groups neighbours that give the same key. A cell that gives none is left out. */
function runsOf(row: DrawnCell[], keyOf: (cell: DrawnCell, column: number) => unknown): Run[] {
  const runs: Run[] = [];
  let last;
  for (const [column, cell] of row.entries()) {
    const key = keyOf(cell, column);
    if (key && key === last) runs.at(-1)!.cells.push(cell);
    else if (key) runs.push({ x: MARGIN + column * WIDTH, cells: [cell] });
    last = key;
  }
  return runs;
}

function rectangle(x: number, y: number, width: number, height: number, fill: string): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}"/>`;
}

function backgrounds(row: DrawnCell[], y: number): string[] {
  return runsOf(row, (cell) => coloursOf(cell).paper !== BACKGROUND && coloursOf(cell).paper)
    .map(({ x, cells }) =>
      rectangle(x, y, cells.length * WIDTH, HEIGHT, coloursOf(cells[0]).paper)
    );
}

function isShape({ text, invisible }: DrawnCell): boolean {
  return !invisible && (text in LINES || text in BLOCKS);
}

function shapes(row: DrawnCell[], y: number): string[] {
  return runsOf(row, (cell) => isShape(cell) && cell.text + inkOf(cell)).map(({ x, cells }) => {
    const [{ text }] = cells;
    const ink = inkOf(cells[0]);
    if (text in BLOCKS) {
      const [top, height] = BLOCKS[text];
      return rectangle(x, y + top * HEIGHT, cells.length * WIDTH, height * HEIGHT, ink);
    }
    if (text === "─") return rectangle(x, y + HEIGHT / 2, cells.length * WIDTH, 1, ink);
    const path = cells.flatMap((_, index) =>
      [...LINES[text]].map((arm) => `M${x + (index + 0.5) * WIDTH} ${y + 10.5}${ARMS[arm]}`)
    );
    return `<path d="${path.join("")}" stroke="${ink}" stroke-linecap="square"/>`;
  });
}

/**
 * A cell's text colour. Dim text is blended with the background, since opacity shows at overlaps.
 */
function inkOf(cell: DrawnCell): string {
  const { ink, paper } = coloursOf(cell);
  if (!cell.dim) return ink;
  const part = (hex: string, at: number) => parseInt(hex.slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) => Math.round(0.6 * part(ink, at) + 0.4 * part(paper, at)));
  return `#${Uint8Array.from(mixed).toHex()}`;
}

function styleOf(cell: DrawnCell): string {
  const lines = [cell.underline && "underline", cell.strikethrough && "line-through"];
  const decoration = lines.filter(Boolean).join(" ");
  return `fill="${inkOf(cell)}"` + (cell.bold ? ' font-weight="bold"' : "") +
    (cell.italic ? ' font-style="italic"' : "") +
    (decoration && ` text-decoration="${decoration}"`);
}

function texts(row: DrawnCell[], y: number): string[] {
  const keyOf = (cell: DrawnCell | undefined, column: number): string | undefined => {
    if (!cell || cell.text === "" || cell.invisible || isShape(cell)) return undefined;
    if (cell.text !== " ") return NARROW.test(cell.text) ? styleOf(cell) : `at ${column}`;
    // SVG keeps a blank only between two words.
    const isBeside = (at: number) => row[at]?.text !== " " && keyOf(row[at], at) === styleOf(cell);
    return isBeside(column - 1) && isBeside(column + 1) ? styleOf(cell) : undefined;
  };
  return runsOf(row, keyOf).map(({ x, cells }) => {
    const place = cells.length > 1
      ? `x="${x}" textLength="${cells.length * WIDTH}"`
      : `x="${x + cells[0].width * WIDTH / 2}" text-anchor="middle"`;
    const text = escapeXml(textOf(cells));
    return `<text ${place} y="${y + BASELINE}" ${styleOf(cells[0])}>${text}</text>`;
  });
}

function escapeXml(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
