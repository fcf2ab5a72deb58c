// Stdout carries the result and nothing else. Neither stream lets a control sequence through to a
// terminal.

import { canRedraw, fileError, writeAll } from "../base/mod.ts";
import { writerTo } from "../terminal/output.ts";
import { printable } from "../terminal/printable.ts";

const ERASE_ROW = "\r\x1b[K";
const writeError = writerTo(Deno.stderr);
let statusShown = false;

/** Writes a result. In a pipeline it is exact; on a terminal, control characters become visible. */
export function print(text: string): Promise<void> {
  if (Deno.stdout.isTerminal()) text = text.replace(/[^\t\n]+/g, printable);
  return printBytes(new TextEncoder().encode(text));
}

/** Writes a result as it is. Bytes from the vault must not reach a terminal this way. */
export async function printBytes(bytes: Uint8Array): Promise<void> {
  try {
    await writeAll(Deno.stdout, bytes);
  } catch (error) {
    // The reader has all it wants, as with `| head -1`.
    if (!(error instanceof Deno.errors.BrokenPipe)) {
      throw fileError("cannot write to stdout", error);
    }
  }
}

/** Writes a result of one item a line. */
export function printLines(lines: readonly string[]): Promise<void> {
  return print(lines.map((line) => `${line}\n`).join(""));
}

/** Writes a result as JSON. */
export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value, null, 2)}\n`);
}

/** Tells the person something, on stderr. */
export function note(message: string): void {
  clearStatus();
  writeError(`tuck: ${printable(message)}\n`);
}

/** Shows a passing line of progress, where stderr is a terminal that can erase it again. */
export function showStatus(text: string): void {
  if (!canRedraw()) return;
  // Without wrapping, since only one row is erased.
  writeError(`${ERASE_ROW}\x1b[?7l${printable(text)}\x1b[?7h`);
  statusShown = true;
}

/** Erases the line of progress. */
export function clearStatus(): void {
  if (statusShown) writeError(ERASE_ROW);
  statusShown = false;
}
