import { abortable } from "../abortable.ts";
import { check } from "../checks.ts";
import { NoTerminalError } from "../errors.ts";
import type { Key } from "../keys/mod.ts";
import type { Display, Output, Size, TerminalDevice } from "./device.ts";
import { type HookWaitOptions, Keyboard, type RawMode, type RedrawReason } from "./keyboard.ts";
import { isRedirected, writerTo } from "./output.ts";
import { PipedLines } from "./piped_lines.ts";
import { holdPrints, printOn, shareWindow } from "./printing.ts";
import { FramePainter, type Screen } from "./screen.ts";

const BRACKETED_PASTE_ON = "\x1b[?2004h";
const BRACKETED_PASTE_OFF = "\x1b[?2004l";

/** Options of {@linkcode Terminal.keys}. */
export interface KeysOptions {
  /** Ends the iteration by rejecting with the signal's reason. */
  signal?: AbortSignal;
  /** Milliseconds to wait before a lone ESC is the Escape key. Default 50; 0 decides at once. */
  escapeTimeout?: number;
  /** Whether to ask the terminal to mark pastes, so that each comes as one key. Default true. */
  bracketedPaste?: boolean;
  /**
   * Whether Ctrl-Z suspends the program. Default true; with false it is a key like any other. A
   * function is called just before, to clear the way for the shell.
   */
  suspend?: boolean | (() => void);
}

/**
 * A keyboard and a window, or a pipe standing in for them. Get one from
 * {@linkcode standardTerminal}, {@linkcode controllingTerminal} or {@linkcode streamTerminal}.
 * Keys typed ahead wait in it for the next prompt.
 */
export class Terminal {
  readonly #device: TerminalDevice;
  #keyboard: Keyboard;
  #lines: PipedLines;
  #write: (text: string) => void;
  #display?: Display;
  /** How many readers of keys want bracketed paste. It is shared with `withOutput` copies. */
  #paste = { readers: 0 };

  /** Makes a terminal on a device of your own. */
  constructor(device: TerminalDevice) {
    this.#device = device;
    this.#keyboard = new Keyboard(device);
    this.#lines = new PipedLines(device);
    this.#write = (text) => device.write(text);
  }

  /** Whether the input is a terminal. If not, prompts take one line each and write nothing. */
  get interactive(): boolean {
    return this.#device.interactive;
  }

  /** What the output can show. */
  get display(): Display {
    return this.#display ?? this.#device.display;
  }

  /** Whether more keys are already waiting. Skip drawing until they are used up. */
  get hasKeys(): boolean {
    return this.#keyboard.hasKeys;
  }

  /** The window's size, or 80 by 24 where it is unknown. */
  size(): Size {
    const { columns, rows } = this.#device.size();
    return { columns: columns || 80, rows: rows || 24 };
  }

  /** Writes text as it is. In raw mode, end a line with `\r\n`. */
  write(text: string): void {
    if (text !== "") this.#write(text);
  }

  /**
   * Writes a line above the open prompt, which is then drawn again. Under a full screen or a prompt
   * at a fixed place, the line waits until that ends. The text may hold colours and line breaks;
   * pass what you did not write through {@linkcode printable}.
   */
  print(text: string): void {
    check(typeof text === "string", "print must be given a string");
    const lineEnd = this.interactive && this.display !== "file" ? "\r\n" : "\n";
    printOn(this, () => this.write(text.replace(/\r?\n/g, lineEnd) + lineEnd));
  }

  /** The same keyboard, type-ahead and raw mode, drawing somewhere else. */
  withOutput(output: Output): Terminal {
    const other = new Terminal(this.#device);
    other.#keyboard = this.#keyboard;
    other.#lines = this.#lines;
    other.#paste = this.#paste;
    shareWindow(this, other);
    other.#write = writerTo(output);
    if (isRedirected(output)) other.#display = "file";
    else other.#display = this.display === "plain" ? "plain" : "ansi";
    return other;
  }

  /**
   * Turns echo and line buffering off until the result is disposed, the process exits or a signal
   * comes. It nests: hold it around several prompts and what is typed between them stays unseen.
   *
   * @throws {NoTerminalError} if the input is not a terminal.
   */
  raw(): RawMode {
    return this.#keyboard.hold({});
  }

  /**
   * Raw mode on the alternate screen, which leaves nothing in the scrollback.
   *
   * @throws {NoTerminalError} if the input or the output is not a terminal that can do this.
   */
  fullScreen(): Screen {
    if (this.display !== "ansi") {
      throw new NoTerminalError("the output is not a terminal that can move its cursor");
    }
    const painter = new FramePainter((text) => this.write(text), () => this.size());
    let prints: Disposable | undefined;
    const raw = this.#keyboard.hold({
      enter: () => {
        prints ??= holdPrints(this);
        painter.enter();
      },
      leave: () => {
        painter.leave();
        prints?.[Symbol.dispose]();
        prints = undefined;
      },
    });
    const redrawing = this.onRedraw(() => painter.forget());
    return {
      signal: raw.signal,
      draw: (rows, cursor) => painter.draw(rows, cursor),
      [Symbol.dispose]() {
        redrawing[Symbol.dispose]();
        raw[Symbol.dispose]();
      },
    };
  }

  /**
   * Yields each key press, in raw mode, until the input ends. Ctrl-C is a key like any other;
   * Ctrl-Z suspends the program.
   *
   * @throws {InterruptedError} on a signal.
   * @throws {EndOfInputError} if reading fails.
   */
  keys(options: KeysOptions = {}): AsyncGenerator<Key> {
    const { bracketedPaste = true } = options;
    let entered = false;
    const pasteHooks = {
      enter: () => {
        if (!entered) this.#paste.readers++;
        entered = true;
        this.write(BRACKETED_PASTE_ON);
      },
      leave: () => {
        entered = false;
        if (--this.#paste.readers === 0) this.write(BRACKETED_PASTE_OFF);
      },
    };
    const hold = bracketedPaste && this.display === "ansi" ? pasteHooks : {};
    return this.#keyboard.keys(hold, options);
  }

  /** Calls `listener` in raw mode after a resize and after `fg`, until the result is disposed. */
  onRedraw(listener: (reason: RedrawReason) => void): Disposable {
    const listeners = this.#keyboard.redrawListeners;
    listeners.add(listener);
    return { [Symbol.dispose]: () => void listeners.delete(listener) };
  }

  /** Tells the listeners that the window changed size, where no signal does: on an SSH channel. */
  resized(): void {
    this.#keyboard.redraw("resize");
  }

  /**
   * Waits for what a prompt's hook returned, while the prompt can still be interrupted.
   *
   * @ignore Only the prompts call it.
   */
  attend<T>(work: T | Promise<T>, options: HookWaitOptions): Promise<T> {
    if (!(work instanceof Promise)) return Promise.resolve(work);
    if (!this.interactive) return abortable(work, options.signal);
    return this.#keyboard.awaitHook(work, options);
  }

  /** One line of at most `maxLength` code points from an input that is not a terminal. */
  pipedLine(maxLength: number, signal?: AbortSignal): Promise<string> {
    return this.#lines.next(maxLength, signal);
  }
}
