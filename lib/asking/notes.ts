// What tuck tells the person, on stderr: notes, and a line of progress that is erased again.
// Control characters are made visible, since a note may quote an entry's name.

import { canRedraw } from "../base/mod.ts";
import { writerTo } from "../terminal/device/output.ts";
import { printable } from "../terminal/text/printable.ts";

const ERASE_ROW = "\r\x1b[K";
const writeError = writerTo(Deno.stderr);
let statusShown = false;

/** Tells the person something, on stderr. */
export function note(message: string): void {
  clearStatus();
  writeError(`tuck: ${printable(message)}\n`);
}

/** Shows a line of progress, if stderr is a terminal on which it can be erased again. */
export function showStatus(text: string): void {
  if (!canRedraw()) return;
  // Line wrapping is turned off for this text, because `clearStatus` erases only one row.
  writeError(`${ERASE_ROW}\x1b[?7l${printable(text)}\x1b[?7h`);
  statusShown = true;
}

/** Erases the line of progress. */
export function clearStatus(): void {
  if (statusShown) writeError(ERASE_ROW);
  statusShown = false;
}
