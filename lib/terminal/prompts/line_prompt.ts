import { check } from "../checks.ts";
import { holdPrints, onPrint, type Terminal } from "../device/mod.ts";
import { LineEditor } from "../editing/mod.ts";
import { EndOfInputError, TooLongError } from "../errors.ts";
import { chordOf, type Key } from "../keys/mod.ts";
import { MAX_LENGTH } from "../limits.ts";
import { printable } from "../text/mod.ts";
import { completed, listing } from "./completion.ts";
import { HistorySearch } from "./history_search.ts";
import { LineDisplay } from "./line_display.ts";
import { checkInterrupt, complaintAbout, isOneOf, keysOfAnswer } from "./prompt.ts";
import type { ReadLineOptions } from "./prompt_options.ts";

/** The dialogue of `readLine` on a terminal that is already raw. */
export function askLine(
  terminal: Terminal,
  prompt: string,
  options: ReadLineOptions,
): Promise<string> {
  return new LinePrompt(terminal, prompt, options).ask();
}

/** The line editor, with the keys that need a terminal or change what the next key means. */
class LinePrompt {
  readonly #terminal: Terminal;
  readonly #options: ReadLineOptions;
  readonly #display: LineDisplay;
  readonly #interruptKeys: readonly string[];
  #line: LineEditor;
  #search?: HistorySearch;
  #afterCtrlX = false;
  /** Whether drawing was put off because more keys were waiting. */
  #isBehind = false;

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
      display.stepAside(print);
      this.#show();
    });
    display.start();
    this.#show();
    try {
      for await (const key of keysOfAnswer(terminal.keys({ signal }), () => this.#line.text)) {
        if (await this.#take(key) && await this.#accept()) break;
        this.#isBehind = terminal.hasKeys;
        if (!this.#isBehind) this.#show();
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

  /** Passes a key through the hooks and acts on it. Says whether it submits the line. */
  async #take(pressed: Key): Promise<boolean> {
    const { beforeKey, afterKey } = this.#options;
    // A hook that scrolls must know where the field stands. Text is spared this, for a paste's sake.
    if (beforeKey && this.#isBehind && pressed.text === "") this.#show();
    const verdict = beforeKey && await this.#attend(beforeKey(pressed, this.#line), pressed);
    if (verdict === null) return false;
    if (verdict instanceof LineEditor) {
      [this.#line, this.#search, this.#afterCtrlX] = [verdict, undefined, false];
      afterKey?.(pressed, verdict);
      return false;
    }
    const key = verdict ?? pressed;
    check(typeof key === "object", "beforeKey must return a key, a line, null or nothing");
    checkInterrupt(key, this.#interruptKeys);
    const isSpent = this.#finishChord(key) || this.#continueSearch(key);
    if (!isSpent) await this.#edit(key);
    afterKey?.(key, this.#line);
    return !isSpent && key.name === "enter";
  }

  #attend<T>(work: T | Promise<T>, held?: Key): Promise<T> {
    const interrupts = (key: Key) => isOneOf(key, this.#interruptKeys);
    return this.#terminal.attend(work, { interrupts, held, signal: this.#options.signal });
  }

  #finishChord(key: Key): boolean {
    if (!this.#afterCtrlX) return false;
    this.#afterCtrlX = key.name === "unknown";
    if (chordOf(key) === "ctrl+u") this.#line = this.#line.undo();
    return true;
  }

  #continueSearch(key: Key): boolean {
    if (!this.#search) return false;
    const goesOn = this.#search.press(key);
    this.#line = this.#search.line;
    if (!goesOn) this.#search = undefined;
    return goesOn;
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
    const isFull = this.#options.stopAtMaxLength && key.text !== "" &&
      this.#line.text === before.text;
    if (isFull || (this.#line.overflowed && !before.overflowed)) this.#display.ring();
  }

  async #complete(): Promise<void> {
    const { complete, position } = this.#options;
    if (!complete) return;
    this.#show();
    const offered = await this.#attend(complete(this.#line.split()[0]));
    check(typeof offered !== "string", "complete must return a list of strings");
    const candidates = [...new Set(offered)];
    const line = completed(this.#line, candidates);
    // A list needs room, and in a file it would tell what was typed.
    const lists = candidates.length > 1 && !position && this.#terminal.display !== "file";
    if (line) this.#line = line;
    else if (lists) this.#terminal.print(listing(candidates, this.#terminal.size().columns));
    else this.#display.ring();
  }

  /** Says whether the line will do. If not, it starts a new one. */
  async #accept(): Promise<boolean> {
    const { maxLength = MAX_LENGTH } = this.#options;
    this.#show();
    if (this.#line.overflowed) throw new TooLongError(maxLength);
    const { text } = this.#line;
    const complaint = await complaintAbout(
      text,
      this.#terminal,
      this.#options,
      this.#interruptKeys,
    );
    if (!complaint) return true;
    this.#display.complain(printable(complaint));
    this.#line = new LineEditor({ ...this.#options, text: "" });
    return false;
  }
}
