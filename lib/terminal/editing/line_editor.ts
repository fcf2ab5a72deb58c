import { chordOf, type Key } from "../keys/mod.ts";
import { MAX_LENGTH } from "../limits.ts";
import { nextBoundary, previousBoundary } from "../text/mod.ts";
import { capitalised, NOT_BLANK, wordEnd, wordStart } from "./words.ts";
import * as edit from "./line_state.ts";

/** Options of a {@linkcode LineEditor}. */
export interface LineEditorOptions {
  /** The text to start with. The cursor is at its end. */
  text?: string;
  /** Earlier lines for Up and Down, oldest first. */
  history?: readonly string[];
  /** The most code points that the line takes. Default 4,096. */
  maxLength?: number;
  /** Whether a full line just takes no more, instead of counting as overflowed. */
  stopAtMaxLength?: boolean;
  /** Whether line breaks inside a paste stay, as `\n`. By default each becomes a space. */
  keepLineBreaks?: boolean;
}

/**
 * A line of text and a cursor, edited with Emacs-style keys or by name. It is immutable and does no
 * I/O: each edit gives a new editor.
 */
export class LineEditor {
  readonly #keepLineBreaks: boolean;
  #state: edit.LineState;

  /** Starts a line. */
  constructor(options: LineEditorOptions = {}) {
    const { text = "", history = [], maxLength = MAX_LENGTH, stopAtMaxLength = false } = options;
    this.#keepLineBreaks = options.keepLineBreaks ?? false;
    this.#state = {
      maxLength,
      stopAtMaxLength,
      text,
      cursor: text.length,
      scroll: 0,
      overflowed: false,
      killRing: [],
      history: [...history],
      lineIndex: history.length,
      drafts: new Map(),
    };
  }

  /** The line. */
  get text(): string {
    return this.#state.text;
  }

  /** The cursor, as an index into `text`. */
  get cursor(): number {
    return this.#state.cursor;
  }

  /** How many characters a prompt's field hides on the left. */
  get scroll(): number {
    return this.#state.scroll;
  }

  /** Whether text was refused for passing the maximum, and nothing has been erased since. */
  get overflowed(): boolean {
    return this.#state.overflowed;
  }

  /** The line after this key. A key with no meaning here, such as Enter, changes nothing. */
  press(key: Key): LineEditor {
    if (key.name === "paste") return this.insert(this.#pasted(key.text));
    if (key.text !== "") return this.insert(key.text);
    const line = this.#state;
    switch (chordOf(key)) {
      case "left":
      case "ctrl+b":
        return this.moveLeft();
      case "right":
      case "ctrl+f":
        return this.moveRight();
      case "ctrl+left":
      case "alt+left":
      case "alt+b":
        return this.moveWordLeft();
      case "ctrl+right":
      case "alt+right":
      case "alt+f":
        return this.moveWordRight();
      case "home":
      case "ctrl+a":
        return this.moveHome();
      case "end":
      case "ctrl+e":
        return this.moveEnd();
      case "backspace":
        return this.deleteLeft();
      case "delete":
      case "ctrl+d":
        return this.deleteRight();
      case "ctrl+u":
        return this.deleteToStart();
      case "ctrl+k":
        return this.deleteToEnd();
      case "ctrl+w":
        return this.#with(edit.kill(line, wordStart(line.text, line.cursor, NOT_BLANK)));
      case "alt+backspace":
        return this.deleteWordLeft();
      case "alt+d":
      case "ctrl+delete":
        return this.deleteWordRight();
      case "ctrl+y":
        return this.#with(edit.yank(line));
      case "alt+y":
        return this.#with(edit.yankOlder(line));
      case "alt+.":
        return this.#with(edit.yankLastWord(line));
      case "ctrl+t":
        return this.#with(edit.swapCharacters(line));
      case "alt+t":
        return this.#with(edit.swapWords(line));
      case "alt+u":
        return this.#with(edit.changeWord(line, (word) => word.toUpperCase()));
      case "alt+l":
        return this.#with(edit.changeWord(line, (word) => word.toLowerCase()));
      case "alt+c":
        return this.#with(edit.changeWord(line, capitalised));
      case "ctrl+_":
      case "ctrl+/":
        return this.undo();
      case "up":
      case "ctrl+p":
        return this.previousLine();
      case "down":
      case "ctrl+n":
        return this.nextLine();
      case "alt+<":
        return this.#with(edit.recall(line, 0));
      case "alt+>":
        return this.#with(edit.recall(line, line.history.length));
      default:
        return this;
    }
  }

  /** The line with this text at the cursor, or with none of it if that would be too long. */
  insert(text: string): LineEditor {
    return this.#with(edit.insert(this.#state, text));
  }

  /** Replaces the whole text, and puts the cursor at this index or at the end. */
  set(text: string, cursor: number = text.length): LineEditor {
    const next = this.#with(edit.replace(this.#state, 0, this.text.length, text));
    return next.overflowed ? next : next.moveTo(cursor);
  }

  /** Empties the line. */
  clear(): LineEditor {
    return this.set("");
  }

  /** The text before the cursor, and the text from it on. */
  split(): [before: string, after: string] {
    return [this.text.slice(0, this.cursor), this.text.slice(this.cursor)];
  }

  /** Puts the cursor at the start of the character at this index, or at the nearer end. */
  moveTo(index: number): LineEditor {
    const { text } = this;
    const cursor = index < text.length
      ? previousBoundary(text, Math.floor(index) + 1)
      : text.length;
    return this.#with(edit.moveTo(this.#state, cursor));
  }

  /** Moves back one character. */
  moveLeft(): LineEditor {
    return this.moveTo(this.cursor - 1);
  }

  /** Moves on one character. */
  moveRight(): LineEditor {
    return this.moveTo(nextBoundary(this.text, this.cursor));
  }

  /** Moves back to the start of a word of letters and digits. */
  moveWordLeft(): LineEditor {
    return this.moveTo(wordStart(this.text, this.cursor));
  }

  /** Moves on to the end of a word. */
  moveWordRight(): LineEditor {
    return this.moveTo(wordEnd(this.text, this.cursor));
  }

  /** Moves to the start. */
  moveHome(): LineEditor {
    return this.moveTo(0);
  }

  /** Moves to the end. */
  moveEnd(): LineEditor {
    return this.moveTo(this.text.length);
  }

  /** Deletes this many characters before the cursor. */
  deleteLeft(count = 1): LineEditor {
    let start = this.cursor;
    while (count-- > 0 && start > 0) start = previousBoundary(this.text, start);
    return this.#with(edit.replace(this.#state, start, this.cursor, ""));
  }

  /** Deletes this many characters from the cursor on. */
  deleteRight(count = 1): LineEditor {
    let end = this.cursor;
    while (count-- > 0 && end < this.text.length) end = nextBoundary(this.text, end);
    return this.#with(edit.replace(this.#state, this.cursor, end, ""));
  }

  /** Cuts back to the start of a word. Ctrl-Y brings back what is cut. */
  deleteWordLeft(): LineEditor {
    return this.#with(edit.kill(this.#state, wordStart(this.text, this.cursor)));
  }

  /** Cuts to the end of a word. */
  deleteWordRight(): LineEditor {
    return this.#with(edit.kill(this.#state, wordEnd(this.text, this.cursor)));
  }

  /** Cuts back to the start. */
  deleteToStart(): LineEditor {
    return this.#with(edit.kill(this.#state, 0));
  }

  /** Cuts to the end. */
  deleteToEnd(): LineEditor {
    return this.#with(edit.kill(this.#state, this.text.length));
  }

  /** Takes back the last edit of this line. A run of typing counts as one. */
  undo(): LineEditor {
    return this.#with(edit.undo(this.#state));
  }

  /** The line before this one in the history, or this very editor if there is none. */
  previousLine(): LineEditor {
    return this.#with(edit.recall(this.#state, this.#state.lineIndex - 1));
  }

  /** The line after this one in the history, or this very editor if there is none. */
  nextLine(): LineEditor {
    return this.#with(edit.recall(this.#state, this.#state.lineIndex + 1));
  }

  /** Asks a prompt's field to hide this many characters on the left. The cursor stays in view. */
  scrollTo(scroll: number): LineEditor {
    return this.#with({ ...this.#state, scroll: Math.max(0, Math.floor(scroll) || 0) });
  }

  #with(state: edit.LineState): LineEditor {
    if (state === this.#state) return this;
    const next = new LineEditor({ keepLineBreaks: this.#keepLineBreaks });
    next.#state = state;
    return next;
  }

  /** The text to insert for a paste, without its trailing line ends and its control characters. */
  #pasted(text: string): string {
    const lines = text.split(/\r\n?|\n/);
    while (lines.at(-1) === "") lines.pop();
    return lines.map((line) => line.replace(/[^\t\P{Cc}]/gu, ""))
      .join(this.#keepLineBreaks ? "\n" : " ");
  }
}
