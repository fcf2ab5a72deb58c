import assert from "node:assert/strict";
import { type Key, parseKey } from "../../lib/terminal/mod.ts";
import type { FakeTerminal } from "../../lib/testing/fakes/fake_terminal.ts";
import { encodeKey } from "../../lib/testing/screen/key_encoding.ts";
import { Screen, trimRows } from "../../lib/testing/screen/screen.ts";

export const bytes = (text: string) => new TextEncoder().encode(text);

/** The key with this name, such as `"ctrl+left"` or `"G"`. */
export const key = (name: string): Key =>
  parseKey(bytes(encodeKey(name, false)), { flush: true })!.key;

/** A bracketed paste of this text. */
export const pasted = (text: string): Key => parseKey(bytes(`\x1b[200~${text}\x1b[201~`))!.key;

/** What a real terminal would show after a fake one's output. */
export async function emulate(terminal: FakeTerminal, output = terminal.output) {
  const { columns, rows } = terminal.size();
  const screen = await Screen.open(columns, rows, 1000);
  screen.write(output);
  const { row, column } = screen.cursor();
  return { text: trimRows(screen.rows()), cursor: [row, column] };
}

/** Waits until the condition holds. */
export async function until(condition: () => boolean): Promise<void> {
  const deadline = Date.now() + 60_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}

/** Waits until the emulated screen is this text, and fails with the difference if it never is. */
export async function shows(terminal: FakeTerminal, expected: string): Promise<void> {
  const deadline = Date.now() + 20_000;
  let text;
  while ((text = (await emulate(terminal)).text) !== expected && Date.now() < deadline) {
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  assert.equal(text, expected);
}
