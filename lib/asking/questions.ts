import { TuckError } from "../base/mod.ts";
import type { Terminal } from "../terminal/device/mod.ts";
import { EndOfInputError } from "../terminal/errors.ts";
import { type ReadPasswordOptions, readPasswordReadings } from "../terminal/prompts/mod.ts";
import { inputHint } from "./input_hint.ts";

export { confirm, readLine, select } from "../terminal/prompts/mod.ts";

/** Asks with a mask on a terminal, and otherwise takes one line of stdin. */
export async function masked(
  terminal: Terminal,
  prompt: string,
  options: ReadPasswordOptions = {},
): Promise<string[]> {
  try {
    return await readPasswordReadings(prompt, { ...options, terminal });
  } catch (error) {
    if (!(error instanceof EndOfInputError)) throw error;
    const question = prompt.replace(/: $/, "");
    throw new TuckError(`no answer to "${question}": ${error.message}`, {
      hint: inputHint(error),
      cause: error,
    });
  }
}

/** Asks for a passphrase, which may not be empty. With `confirm`, a terminal is asked twice. */
export function passphrase(
  terminal: Terminal,
  prompt: string,
  { confirm = false } = {},
): Promise<string[]> {
  const validate = (answer: string): string | undefined =>
    answer === "" ? "the passphrase is empty" : undefined;
  return masked(terminal, prompt, { validate, confirm });
}
