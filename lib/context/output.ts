// Stdout carries a command's result and nothing else. Notes for the person go to stderr.

import { fileError, writeAll } from "../base/mod.ts";
import { printable } from "../terminal/text/printable.ts";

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
    // A reader that stops early, as `head -1` does, is not an error.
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
