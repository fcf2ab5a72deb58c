import { check } from "../checks.ts";
import { holdPrints, onPrint, type Terminal } from "../device/mod.ts";
import { LineEditor } from "../editing/mod.ts";
import { EndOfInputError, TooLongError } from "../errors.ts";
import { chordOf, hasInvalidBytes, type Key } from "../keys/mod.ts";
import { MAX_LENGTH } from "../limits.ts";
import { printable } from "../text/mod.ts";
import { completed, listing } from "./completion.ts";
import { HistorySearch } from "./history_search.ts";
import { LineDisplay } from "./line_display.ts";
import {
  checkInterrupt,
  isOneOf,
  keysUntilAnswered,
  NOT_UTF8,
  validationMessage,
} from "./prompt.ts";
import type { ReadLineOptions } from "./prompt_options.ts";

/** The interactive part of `readLine`. The terminal must already be raw. */
export function askLine(
  terminal: Terminal,
  prompt: string,
  options: ReadLineOptions,
): Promise<string> {
  return new LinePrompt(terminal, prompt, options).ask();
}

/** Wraps a `LineEditor` with hooks, drawing, completion, history search and the Ctrl-X prefix. */
class LinePrompt {
  readonly #terminal: Terminal;
  readonly #options: ReadLineOptions;
  readonly #display: LineDisplay;
  readonly #interruptKeys: readonly string[];
  #line: LineEditor;
  #search?: HistorySearch;
  #afterCtrlX = false;
  /** Whether bytes that are not UTF-8 were typed since the line was last emptied. */
  #lostBytes = false;
  /** Whether drawing was put off because more keys were waiting. */
  #needsDrawing = false;

  constructor(terminal: Terminal, prompt: string, options: ReadLineOptions) {
    this.#terminal = terminal;
    this.#options = options;
    this.#interruptKeys = options.interruptKeys ?? ["ctrl+c"];
    this.#display = new LineDisplay(terminal, prompt, options);
    this.#line = new LineEditor(options);
  }

  async ask(): Promise<string> {
    const [terminal, display] = [this.#terminal, this.#display];
    const { position, signal, clearLine = false } = this.#options;
    using _redrawing = terminal.onRedraw((reason) => {
      if (reason === "resize") display.restartRow();
      else display.start();
      this.#show();
    });
    using _printing = position ? holdPrints(terminal) : onPrint(terminal, (print) => {
      display.printAbove(print);
      this.#show();
    });
    display.start();
    this.#show();
    try {
      for await (const key of keysUntilAnswered(terminal.keys({ signal }), () => this.#line.text)) {
        if (await this.#handleKey(key) && await this.#validate()) break;
        this.#needsDrawing = terminal.hasKeys;
        if (!this.#needsDrawing) this.#show();
      }
      return this.#line.text;
    } finally {
      display.finish(clearLine);
    }
  }

  #show(): void {
    if (this.#search) this.#display.show(this.#search.view, 0);
    else this.#line = this.#line.scrollTo(this.#display.show(this.#line, this.#line.scroll));
  }

  /** Passes a key through the hooks and acts on it. Returns whether it submits the line. */
  async #handleKey(pressed: Key): Promise<boolean> {
    const { beforeKey, afterKey } = this.#options;
    // A hook may read `line.scroll`, which only drawing updates. We skip this for keys that type
    // text, to keep a long paste fast.
    if (beforeKey && this.#needsDrawing && pressed.text === "") this.#show();
    const replacement = beforeKey && await this.#awaitHook(beforeKey(pressed, this.#line), pressed);
    if (replacement === null) return false;
    if (replacement instanceof LineEditor) {
      [this.#line, this.#search, this.#afterCtrlX] = [replacement, undefined, false];
      afterKey?.(pressed, replacement);
      return false;
    }
    const key = replacement ?? pressed;
    check(typeof key === "object", "beforeKey must return a key, a line, null or nothing");
    checkInterrupt(key, this.#interruptKeys);
    const isHandled = this.#finishCtrlX(key) || this.#continueSearch(key);
    if (!isHandled) await this.#edit(key);
    afterKey?.(key, this.#line);
    return !isHandled && key.name === "enter";
  }

  #awaitHook<T>(work: T | Promise<T>, held?: Key): Promise<T> {
    const interrupts = (key: Key) => isOneOf(key, this.#interruptKeys);
    return this.#terminal.attend(work, { interrupts, held, signal: this.#options.signal });
  }

  #finishCtrlX(key: Key): boolean {
    if (!this.#afterCtrlX) return false;
    this.#afterCtrlX = key.name === "unknown";
    if (chordOf(key) === "ctrl+u") this.#line = this.#line.undo();
    return true;
  }

  #continueSearch(key: Key): boolean {
    if (!this.#search) return false;
    const continues = this.#search.press(key);
    this.#line = this.#search.line;
    if (!continues) this.#search = undefined;
    return continues;
  }

  async #edit(key: Key): Promise<void> {
    const before = this.#line;
    const chord = chordOf(key);
    if (chord === "ctrl+d" && before.text === "") throw new EndOfInputError();
    if (chord === "ctrl+l") this.#display.clearScreen();
    else if (chord === "ctrl+x") this.#afterCtrlX = true;
    else if (chord === "ctrl+r") this.#search = new HistorySearch(before);
    else if (chord === "tab") await this.#complete();
    else this.#line = before.press(key);
    const wasEmptied = this.#line.text === "" && before.text !== "";
    this.#lostBytes = hasInvalidBytes(key) || (this.#lostBytes && !wasEmptied);
    const isFull = this.#options.stopAtMaxLength && key.text !== "" &&
      this.#line.text === before.text;
    if (isFull || (this.#line.overflowed && !before.overflowed)) this.#display.ring();
  }

  async #complete(): Promise<void> {
    const { complete, position } = this.#options;
    if (!complete) return;
    this.#show();
    const offered = await this.#awaitHook(complete(this.#line.split()[0]));
    check(typeof offered !== "string", "complete must return a list of strings");
    const candidates = [...new Set(offered)];
    const line = completed(this.#line, candidates);
    // A prompt at a fixed position has no room for a list, and in a file a list would leak the
    // input.
    const canList = candidates.length > 1 && !position && this.#terminal.display !== "file";
    if (line) this.#line = line;
    else if (canList) this.#terminal.print(listing(candidates, this.#terminal.size().columns));
    else this.#display.ring();
  }

  /** Returns whether the line is accepted. If not, it shows why and starts an empty one. */
  async #validate(): Promise<boolean> {
    const { maxLength = MAX_LENGTH } = this.#options;
    this.#show();
    if (this.#line.overflowed) throw new TooLongError(maxLength);
    const { text } = this.#line;
    const message = this.#lostBytes ? NOT_UTF8 : await validationMessage(
      text,
      this.#terminal,
      this.#options,
      this.#interruptKeys,
    );
    if (!message) return true;
    this.#display.showError(printable(message));
    this.#line = new LineEditor({ ...this.#options, text: "" });
    this.#lostBytes = false;
    return false;
  }
}
