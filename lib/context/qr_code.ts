import { encode } from "npm:uqr@0.1.3";
import { note } from "../asking/mod.ts";
import { LimitError, TuckError, variable } from "../base/mod.ts";
import { printBytes } from "./output.ts";

/** What the largest code holds, at the lowest level of error correction. */
const MAX_BYTES = 2953;
/** In modules: the standard's quiet zone, then a narrower one for a small window. */
const MARGINS = [4, 2];
/** White on black from the fixed part of the palette, which no theme changes. */
const COLOURS = "\x1b[38;5;231;48;5;16m";

/**
 * Draws text as a QR code on stdout. The characters draw the light modules, to suit a dark
 * terminal.
 */
export async function printQrCode(text: string): Promise<void> {
  const bytes = [...new TextEncoder().encode(text)];
  if (bytes.length === 0) throw new TuckError("the value is empty, so there is nothing to draw");
  if (bytes.length > MAX_BYTES) {
    throw new LimitError("the value is larger than a QR code's limit of 2,953 bytes");
  }
  const onTerminal = Deno.stdout.isTerminal();
  const window = onTerminal ? Deno.consoleSize() : undefined;
  // A terminal that does not know its size says 0.
  const [columns, rows] = [window?.columns || Infinity, window?.rows || Infinity];
  const drawings = MARGINS.map((border) => draw(encode(bytes, { border, boostEcc: true }).data));
  const lines = drawings.find((lines) => lines[0].length <= columns && lines.length < rows) ??
    drawings.at(-1)!;
  if (lines[0].length > columns) {
    throw new TuckError(`the QR code needs ${lines[0].length} columns`, {
      hint: "widen the window, or make the font smaller",
    });
  }
  const coloured = onTerminal && !variable("NO_COLOR") && variable("TERM") !== "dumb";
  const picture = lines.map((line) => coloured ? `${COLOURS}${line}\x1b[m\n` : `${line}\n`);
  await printBytes(new TextEncoder().encode(picture.join("")));
  if (lines.length >= rows) note("the code is taller than the window; make the font smaller");
}

/** Draws two rows of modules in each row of text, so that the modules come out square. */
function draw(dark: readonly (readonly boolean[])[]): string[] {
  return Array.from(
    { length: Math.ceil(dark.length / 2) },
    (_, row) => dark[2 * row].map((top, x) => halfBlock(top, dark[2 * row + 1]?.[x])).join(""),
  );
}

function halfBlock(topIsDark: boolean, bottomIsDark = false): string {
  if (topIsDark) return bottomIsDark ? " " : "▄";
  return bottomIsDark ? "▀" : "█";
}
