import { graphemes, nextBoundary, previousBoundary } from "./graphemes.ts";
import { longerThan, MAX_LENGTH } from "./limits.ts";
import { chordOf, type Key } from "./key.ts";

/** Options of a {@linkcode LineEditor}. */
export interface LineEditorOptions {
  /** The text to start with. The cursor is at its end. */
  text?: string;
  /** Earlier lines for Up and Down, oldest first. */
  history?: readonly string[];
  /** The most code points that the line takes. Default 4,096. */
  maxLength?: number;
  /** Whether line breaks inside a paste stay, as `\n`. By default each becomes a space. */
  keepLineBreaks?: boolean;
}

interface State {
  readonly text: string;
  readonly cursor: number;
  readonly overflowed: boolean;
  /** What Ctrl-Y brings back, and whether the last key added to it. */
  readonly killed: string;
  readonly killing: boolean;
  /** The history and then the new line, with any edits, and which of them is shown. */
  readonly lines: readonly string[];
  readonly lineIndex: number;
}

const WORD = /^[\p{L}\p{N}]/u;
const NOT_BLANK = /^\S/;

/**
 * A line of text and a cursor, edited with the keys of GNU readline. It is immutable and knows no
 * terminal: each key gives a new editor.
 */
export class LineEditor {
  readonly #options: LineEditorOptions;
  #state: State;

  /** Starts a line. */
  constructor(options: LineEditorOptions = {}) {
    const { text = "", history = [], maxLength, keepLineBreaks } = options;
    this.#options = { maxLength, keepLineBreaks };
    this.#state = {
      text,
      cursor: text.length,
      overflowed: false,
      killed: "",
      killing: false,
      lines: [...history, text],
      lineIndex: history.length,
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

  /** Whether text was refused for passing the maximum, and nothing has been erased since. */
  get overflowed(): boolean {
    return this.#state.overflowed;
  }

  /** The line after this key. A key with no meaning here, such as Enter, changes nothing. */
  press(key: Key): LineEditor {
    if (key.name === "paste") return this.insert(this.#pasted(key.text));
    if (key.text !== "") return this.insert(key.text);
    const { text, cursor } = this.#state;
    switch (chordOf(key)) {
      case "left":
      case "ctrl+b":
        return this.#with({ cursor: previousBoundary(text, cursor) });
      case "right":
      case "ctrl+f":
        return this.#with({ cursor: nextBoundary(text, cursor) });
      case "ctrl+left":
      case "alt+left":
      case "alt+b":
        return this.#with({ cursor: this.#wordStart(WORD) });
      case "ctrl+right":
      case "alt+right":
      case "alt+f":
        return this.#with({ cursor: this.#wordEnd() });
      case "home":
      case "ctrl+a":
        return this.#with({ cursor: 0 });
      case "end":
      case "ctrl+e":
        return this.#with({ cursor: text.length });
      case "backspace":
        return this.#replace(previousBoundary(text, cursor), cursor, "");
      case "delete":
      case "ctrl+d":
        return this.#replace(cursor, nextBoundary(text, cursor), "");
      case "ctrl+u":
        return this.#kill(0, cursor);
      case "ctrl+k":
        return this.#kill(cursor, text.length);
      case "ctrl+w":
        return this.#kill(this.#wordStart(NOT_BLANK), cursor);
      case "alt+backspace":
        return this.#kill(this.#wordStart(WORD), cursor);
      case "alt+d":
      case "ctrl+delete":
        return this.#kill(cursor, this.#wordEnd());
      case "ctrl+y":
        return this.insert(this.#state.killed);
      case "ctrl+t":
        return this.#transpose();
      case "up":
      case "ctrl+p":
        return this.#recall(this.#state.lineIndex - 1);
      case "down":
      case "ctrl+n":
        return this.#recall(this.#state.lineIndex + 1);
      default:
        return this;
    }
  }

  /** The line with this text at the cursor, or with none of it if that would be too long. */
  insert(text: string): LineEditor {
    const { maxLength = MAX_LENGTH } = this.#options;
    // Once something is refused so is what follows, or the line would have a hole in it.
    if (this.overflowed || longerThan(this.text + text, maxLength)) {
      return this.#with({ overflowed: true });
    }
    return this.#replace(this.cursor, this.cursor, text);
  }

  #with(change: Partial<State>): LineEditor {
    const next = new LineEditor(this.#options);
    next.#state = { ...this.#state, killing: false, ...change };
    return next;
  }

  #replace(start: number, end: number, middle: string, more?: Partial<State>): LineEditor {
    const text = this.text.slice(0, start) + middle + this.text.slice(end);
    return this.#with({ text, cursor: start + middle.length, overflowed: false, ...more });
  }

  #kill(start: number, end: number): LineEditor {
    const cut = this.text.slice(start, end);
    const earlier = this.#state.killing || cut === "" ? this.#state.killed : "";
    const killed = start < this.cursor ? cut + earlier : earlier + cut;
    return this.#replace(start, end, "", { killed, killing: cut !== "" || this.#state.killing });
  }

  #transpose(): LineEditor {
    const { text, cursor } = this.#state;
    const end = nextBoundary(text, cursor);
    const middle = previousBoundary(text, end);
    if (middle === 0) return this;
    const start = previousBoundary(text, middle);
    return this.#replace(start, end, text.slice(middle, end) + text.slice(start, middle));
  }

  #recall(lineIndex: number): LineEditor {
    const lines = this.#state.lines.with(this.#state.lineIndex, this.text);
    if (!(lineIndex in lines)) return this;
    return this.#replace(0, this.text.length, lines[lineIndex], { lines, lineIndex });
  }

  #wordStart(inWord: RegExp): number {
    const before = [...graphemes(this.text.slice(0, this.cursor))];
    return this.cursor - lengthThroughWord(before.reverse(), inWord);
  }

  #wordEnd(): number {
    return this.cursor + lengthThroughWord(graphemes(this.text.slice(this.cursor)), WORD);
  }

  /** A paste is text: its last line end is not Enter, and its control characters are not keys. */
  #pasted(text: string): string {
    const lines = text.split(/\r\n?|\n/);
    while (lines.at(-1) === "") lines.pop();
    return lines.map((line) => line.replace(/[^\t\P{Cc}]/gu, ""))
      .join(this.#options.keepLineBreaks ? "\n" : " ");
  }
}

/** The length of the characters up to the far end of the first word among them. */
function lengthThroughWord(characters: Iterable<string>, inWord: RegExp): number {
  let length = 0;
  let started = false;
  for (const character of characters) {
    if (inWord.test(character)) started = true;
    else if (started) break;
    length += character.length;
  }
  return length;
}
