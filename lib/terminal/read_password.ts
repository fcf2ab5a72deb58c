import { pipedAnswer, type PromptOptions, terminalOf } from "./prompt.ts";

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
  options.signal?.throwIfAborted();
  const terminal = terminalOf(options);
  if (!terminal.interactive) return await pipedAnswer(terminal, options);
  // Raw mode comes first: keys typed between the prompt and the switch would be echoed.
  using raw = terminal.raw();
  const { askPassword } = await import("./password_prompt.ts");
  raw.signal.throwIfAborted();
  return await askPassword(terminal, prompt, options);
}
