import { check } from "../checks.ts";
import type { Terminal } from "../device/mod.ts";
import { ask } from "./prompt.ts";
import type { ReadPasswordOptions } from "./prompt_options.ts";

export type { ReadPasswordOptions };

/**
 * Asks for a secret without showing it. If the input is not a terminal, it takes one line from it
 * and writes nothing. An answer that is not UTF-8 is refused, as if by `validate`.
 *
 * @throws {InterruptedError} on Ctrl-C, Ctrl-D or a signal.
 * @throws {EndOfInputError} if the input ends first.
 */
export async function readPassword(
  prompt: string,
  options: ReadPasswordOptions = {},
): Promise<string> {
  return (await read(prompt, options, false))[0];
}

/**
 * As {@linkcode readPassword}, but returns the answer in a list. Version 0.1 ignored some keys,
 * such as Tab. If it would have read the same keys differently, its reading follows the answer. Use
 * that one only to decrypt what 0.1 encrypted, never to encrypt.
 *
 * Earlier versions also dropped typed bytes that are not UTF-8. So without `confirm`, which marks a
 * new secret, such an answer is not refused: it is returned without them, after a warning.
 */
export function readPasswordReadings(
  prompt: string,
  options: ReadPasswordOptions = {},
): Promise<string[]> {
  return read(prompt, options, !options.confirm);
}

async function read(
  prompt: string,
  options: ReadPasswordOptions,
  onlyToDecrypt: boolean,
): Promise<string[]> {
  const { mask = "" } = options;
  check(typeof mask === "string", 'mask must be a string; "" shows nothing');
  const load = async () => {
    const { askPassword } = await import("./password_prompt.ts");
    return (terminal: Terminal) => askPassword(terminal, prompt, options, onlyToDecrypt);
  };
  return await ask(prompt, options, load, (line) => [line]);
}
