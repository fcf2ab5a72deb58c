import { check, checkNumber } from "../checks.ts";
import { ask } from "./prompt.ts";
import type { ReadLineOptions } from "./prompt_options.ts";

export type { ReadLineOptions };

/**
 * Asks for a line, edited with Emacs-style keys. If the input is not a terminal, it takes
 * one line from it and writes nothing.
 *
 * @throws {InterruptedError} on Ctrl-C or a signal.
 * @throws {EndOfInputError} on Ctrl-D in an empty line, or if the input ends first.
 */
export async function readLine(prompt: string, options: ReadLineOptions = {}): Promise<string> {
  const { text = "", history, position, width, scrollStep = 1 } = options;
  check(typeof text === "string", "text must be a string");
  check(typeof history !== "string", "history must be a list of strings");
  check(!position || !isNaN(position.row - position.column), "position must be { row, column }");
  checkNumber("width", width);
  if (!(Number.isInteger(scrollStep) && scrollStep >= 1)) {
    throw new RangeError("scrollStep must be a whole number, 1 or more");
  }
  const load = async () => (await import("./line_prompt.ts")).askLine;
  return await ask(prompt, options, load, (line) => line);
}
