import type { Key } from "./key.ts";
import type { LineEditor } from "./line_editor.ts";
import { ask, type PromptOptions } from "./prompt.ts";
import type { Position } from "./screen.ts";

/** Options of {@linkcode readLine}. */
export interface ReadLineOptions extends PromptOptions {
  /** The text that the field starts with. */
  text?: string;
  /** Earlier lines for Up and Down, oldest first. The array is not changed. */
  history?: readonly string[];
  /** Whether to wipe the prompt's row afterwards, instead of moving to the next. */
  clearLine?: boolean;
  /** A fixed place for the prompt. Nothing outside the prompt and its field is then touched. */
  position?: Position;
  /** The field's width in columns. By default it reaches the window's edge. */
  width?: number;
  /**
   * Sees each key first. Return another key to use that, a line to replace the line with, `null`
   * to swallow the key, or nothing to let it through.
   */
  beforeKey?: (key: Key, line: LineEditor) => Key | LineEditor | null | undefined | void;
  /** Sees the line after each key that was not swallowed. */
  afterKey?: (key: Key, line: LineEditor) => void;
}

/**
 * Asks for a line, edited with the keys of GNU readline. If the input is not a terminal, it takes
 * one line from it and writes nothing.
 *
 * @throws {InterruptedError} on Ctrl-C or a signal.
 * @throws {EndOfInputError} on Ctrl-D in an empty line, or if the input ends first.
 */
export async function readLine(prompt: string, options: ReadLineOptions = {}): Promise<string> {
  const load = async () => (await import("./line_prompt.ts")).askLine;
  return await ask(prompt, options, load, (line) => line);
}
