import { ask, type PromptOptions } from "./prompt.ts";

/** Options of {@linkcode readPassword}. */
export interface ReadPasswordOptions extends PromptOptions {
  /** What is shown for each character. Default `"*"`; `""` shows nothing. */
  mask?: string;
  /** Whether to wipe the prompt's row afterwards, instead of moving to the next. */
  clearLine?: boolean;
  /**
   * Asks a second time, with `"Repeat: "` or this prompt, and rejects with
   * {@linkcode MismatchError} if the answers differ. A pipe is asked once.
   */
  confirm?: boolean | string;
}

/**
 * Asks for a secret without showing it. If the input is not a terminal, it takes one line from it
 * and writes nothing.
 *
 * @throws {InterruptedError} on Ctrl-C, Ctrl-D or a signal.
 * @throws {EndOfInputError} if the input ends first.
 */
export async function readPassword(
  prompt: string,
  options: ReadPasswordOptions = {},
): Promise<string> {
  return (await readPasswordReadings(prompt, options))[0];
}

/**
 * As {@linkcode readPassword}, but the answer is followed, only if it differs, by what tuck 0.1 made
 * of the same keys. That one is for opening what 0.1 sealed, never for sealing.
 */
export async function readPasswordReadings(
  prompt: string,
  options: ReadPasswordOptions = {},
): Promise<string[]> {
  const load = async () => (await import("./password_prompt.ts")).askPassword;
  return await ask(prompt, options, load, (line) => [line]);
}
