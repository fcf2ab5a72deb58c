import type { Terminal } from "../../terminal/device/mod.ts";
import type { ExitStatus, TerminalMode } from "../link.ts";
import type { Alternative, Match, Pattern } from "../matching/mod.ts";
import type { Cell, Cursor } from "../screen/mod.ts";
import type { WatchOptions } from "../watching/mod.ts";
import type { LineHandler, Step, StepMatch } from "./conversation.ts";
import type { WaitOptions } from "./waiting.ts";

/** Options of every way to start a {@linkcode Program}. */
export interface ProgramOptions extends WatchOptions {
  /** The terminal's width. The default is 80. */
  columns?: number;
  /** The terminal's height. The default is 24. */
  rows?: number;
  /** How long each call waits, in milliseconds. The default is 10,000. */
  timeout?: number;
  /** How many of the latest characters are sure to be kept for matching. The default is 2²⁰. */
  bufferSize?: number;
  /** How many rows are kept after they scroll off the screen. The default is 1,000. */
  scrollback?: number;
  /** Texts to hide from the start, as `sendSecret` hides its own. */
  secrets?: readonly string[];
}

/** Options of {@linkcode Program.interact}. */
export interface InteractOptions {
  /** The person's terminal. The default is stdin, with output to stderr. */
  terminal?: Terminal;
  /** Makes the call reject with the signal's reason. */
  signal?: AbortSignal;
}

/** An exit code, or any code but one. */
export type ExpectedExit = number | { not: number };

/**
 * A running program and its terminal. A call that fails rejects with an `ExpectError`. Disposal
 * ends the program and frees everything.
 *
 * Secrets are hidden in errors, screenshots and what is watched or recorded. They are not hidden in
 * what the other methods return, so that a test can tell whether the program showed one.
 */
export interface Program extends AsyncDisposable {
  /** The process id of a spawned program. */
  readonly pid: number | undefined;
  /** The working folder of a spawned program. */
  readonly cwd: string | undefined;
  /** True until the exit has been reported, which is after all output, or the link has closed. */
  readonly running: boolean;

  /**
   * Waits for a pattern, or the earliest of several, in the output as it was written, with its
   * escape sequences. What follows the match stays for the next call.
   */
  expect(what: Alternative | readonly Alternative[], options?: WaitOptions): Promise<Match>;
  /**
   * As `expect`, on the output as a person reads it: no styles, `\n` for a line end, and wrapped
   * rows joined. A string also matches where the program has folded it over several lines.
   */
  expectText(what: Alternative | readonly Alternative[], options?: WaitOptions): Promise<Match>;
  /** Waits until the screen shows a pattern. A function is given `screen()`. Consumes nothing. */
  expectScreen(pattern: Pattern, options?: WaitOptions): Promise<Match>;
  /** Waits for the program to exit, after all its output. With no code given, any will do. */
  expectExit(code?: ExpectedExit, options?: WaitOptions): Promise<ExitStatus>;
  /** Waits until the program has taken all that it was sent, and asks for more. */
  expectInput(options?: WaitOptions): Promise<void>;

  /** Sends text or bytes as they are. */
  send(input: string | Uint8Array, options?: WaitOptions): Promise<void>;
  /** Sends text and Enter. */
  sendLine(text?: string, options?: WaitOptions): Promise<void>;
  /**
   * Waits for the terminal's echo to be off, sends a line, and hides it from then on. Only a
   * spawned program's echo can be seen. On other links it sends at once: expect the prompt first.
   */
  sendSecret(secret: string, options?: WaitOptions): Promise<void>;
  /** Presses a key such as `"down"` or `"ctrl+c"`, or several in one write. */
  press(keys: string | readonly string[], options?: WaitOptions): Promise<void>;
  /** Pastes text, in brackets if the program has turned bracketed paste on. */
  paste(text: string, options?: WaitOptions): Promise<void>;
  /** Ends the input: Ctrl-D on a terminal, or closing the writable one of a pair of streams. */
  endInput(options?: WaitOptions): Promise<void>;
  /** Sends a signal to the program itself, not to its children. */
  signal(name: Deno.Signal, options?: WaitOptions): Promise<void>;
  /** Changes the terminal's size. */
  resize(columns: number, rows: number, options?: WaitOptions): Promise<void>;
  /** Turns the echo of a spawned program's terminal on or off. */
  setEcho(on: boolean, options?: WaitOptions): Promise<void>;
  /** Closes the terminal under the program, as closing its window would. */
  hangUp(): Promise<void>;

  /** Runs steps in order, and lists what each matched. `timeout` limits the whole, if given. */
  dialogue(steps: readonly Step[], options?: WaitOptions): Promise<StepMatch[]>;
  /** Gives a handler each line until it stops or the output ends. `timeout` limits the whole. */
  eachLine(handler: LineHandler, options?: WaitOptions): Promise<void>;
  /**
   * Hands the program to the person, until it ends or they press Ctrl-]. It consumes the output.
   * Rejects with a `NoTerminalError` if there is no person's terminal.
   */
  interact(options?: InteractOptions): Promise<void>;

  /** The visible text. With `trim: false`, every row at its full width. */
  screen(options?: { trim?: boolean }): string;
  /**
   * The visible screen as the text of an SVG picture, with its colours and styles and no secret.
   */
  screenshot(): string;
  /** The main screen and what has scrolled off it, with wrapped lines joined up. */
  scrollback(): string;
  /** Whether the alternate screen, which full-screen programs use, is showing. */
  isAlternateScreen(): boolean;
  /** Where the cursor is, and whether it is visible. */
  cursor(): Cursor;
  /** The character and style at a place on the screen, counting from 0. */
  cell(row: number, column: number): Cell;
  /** The latest output as it was written, matched or not. `bufferSize` bounds it. */
  output(): string;
  /** The terminal's mode, which can still be read after the exit. For spawned programs only. */
  mode(): TerminalMode;

  /** Does what disposal does. */
  close(): Promise<void>;
}
