import { check } from "../checks.ts";
import type { PromptOptions } from "./prompt.ts";
import { readLine } from "./read_line.ts";

/** Options of {@linkcode confirm}. */
export interface ConfirmOptions extends Omit<PromptOptions, "validate" | "maxLength"> {
  /** What an empty answer means. Default false. */
  default?: boolean;
  /** Whether to wipe the prompt's row afterwards, instead of moving to the next. */
  clearLine?: boolean;
}

/**
 * Asks a question, with `[y/N]` after it, and takes `y`, `yes`, `n` or `no` and Enter. Anything
 * else is asked again. If the input is not a terminal, it takes one line from it and writes
 * nothing.
 *
 * @throws {InterruptedError} on Ctrl-C or a signal.
 * @throws {EndOfInputError} on Ctrl-D, or if the input ends first.
 * @throws {InvalidAnswerError} if a piped line is neither yes nor no.
 */
export async function confirm(prompt: string, options: ConfirmOptions = {}): Promise<boolean> {
  const { terminal, output, interruptKeys, signal, clearLine, default: usual = false } = options;
  check(typeof usual === "boolean", "default must be true or false");
  const meaningOf = (answer: string) => {
    const word = answer.trim().toLowerCase();
    if (word === "") return usual;
    return /^(y|yes|n|no)$/.test(word) ? word[0] === "y" : undefined;
  };
  const question = `${prompt}${/\S$/.test(prompt) ? " " : ""}${usual ? "[Y/n]" : "[y/N]"} `;
  const validate = (answer: string) =>
    meaningOf(answer) === undefined ? "answer yes or no" : undefined;
  const asking = { terminal, output, interruptKeys, signal, clearLine, validate };
  return meaningOf(await readLine(question, asking))!;
}
