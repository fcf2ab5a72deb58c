import { check } from "../checks.ts";
import { ask } from "./prompt.ts";
import type { ReadPasswordOptions } from "./prompt_options.ts";

export type { ReadPasswordOptions };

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
 * As {@linkcode readPassword}, but returns the answer in a list. Version 0.1 ignored some keys,
 * such as Tab. If it would have read the same keys differently, its reading follows the answer. Use
 * that one only to decrypt what 0.1 encrypted, never to encrypt.
 */
export async function readPasswordReadings(
  prompt: string,
  options: ReadPasswordOptions = {},
): Promise<string[]> {
  const { mask = "" } = options;
  check(typeof mask === "string", 'mask must be a string; "" shows nothing');
  const load = async () => (await import("./password_prompt.ts")).askPassword;
  return await ask(prompt, options, load, (line) => [line]);
}
