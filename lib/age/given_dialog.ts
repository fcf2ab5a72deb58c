// The dialog for library use: the caller's `keyPassphrase` option answers in place of a person.

import { UnusableKeyError } from "./age_file.ts";
import type { KeyDialog } from "./key.ts";

/** The question that a protected key asks. */
export const KEY_PROMPT = "Key passphrase: ";

/**
 * A function answers every question. A string answers only a protected key's question, and is
 * never sent to a plugin, whose hardware would count it as a wrong PIN.
 */
export function givenDialog(
  given: string | ((prompt: string) => string | Promise<string>),
): KeyDialog {
  const answer = async (prompt: string): Promise<string> => {
    if (typeof given !== "string") return await given(prompt);
    if (prompt === KEY_PROMPT) return given;
    throw new UnusableKeyError(`nobody can answer "${prompt.replace(/:? $/, "")}"`, {
      hint: "give keyPassphrase as a function",
    });
  };
  return {
    interactive: () => Promise.resolve(false),
    secret: async (prompt) => [await answer(prompt)],
    text: answer,
    confirm: async (prompt) => typeof given !== "string" && /^y(es)?$/i.test(await given(prompt)),
    note() {},
  };
}
