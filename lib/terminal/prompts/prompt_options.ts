import type { Position } from "../device/mod.ts";
import type { LineEditor } from "../editing/mod.ts";
import type { Key } from "../keys/mod.ts";
import type { PromptOptions } from "./prompt.ts";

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

/** Options of {@linkcode readLine}. */
export interface ReadLineOptions extends PromptOptions {
  /** The text that the field starts with. */
  text?: string;
  /** Earlier lines for Up and Down, oldest first. The array is not changed. */
  history?: readonly string[];
  /** For Tab: given the text before the cursor, the texts that could replace it. */
  complete?: (before: string) => readonly string[] | Promise<readonly string[]>;
  /** Whether a full line just takes no more keys, instead of being refused. A pipe's still is. */
  stopAtMaxLength?: boolean;
  /** Whether to wipe the prompt's row afterwards, instead of moving to the next. */
  clearLine?: boolean;
  /** A fixed place for the prompt. Nothing outside the prompt and its field is then touched. */
  position?: Position;
  /** The field's width in columns. By default it reaches the window's edge. */
  width?: number;
  /** What stands for text that is scrolled out of the field. Default `"…"`; `""` shows nothing. */
  overflowMarks?: { left?: string; right?: string };
  /** How many characters the field scrolls by when the cursor would leave it. Default 1. */
  scrollStep?: number;
  /**
   * Sees each key first. Return another key to use that, a line to replace the line with, `null`
   * to swallow the key, or nothing to let it through. A promise is awaited.
   */
  beforeKey?: (
    key: Key,
    line: LineEditor,
  ) =>
    | Key
    | LineEditor
    | null
    | undefined
    | void
    | Promise<Key | LineEditor | null | undefined | void>;
  /** Sees the line after each key that was not swallowed. */
  afterKey?: (key: Key, line: LineEditor) => void;
}
