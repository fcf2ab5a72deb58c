import { chordOf, type Key } from "../keys/mod.ts";
import { LineEditor } from "./line_editor.ts";

/** One way to read the keys. */
interface Reading {
  readonly line: LineEditor;
  /** Nobody can see what a masked answer lost, so only starting over makes up for an overflow. */
  readonly cutShort: boolean;
}

/** The keys that tuck 0.1 ignored in a password. A vault may be sealed with what was left. */
const ONCE_IGNORED = ["tab", "ctrl+w", "alt+backspace"];

/**
 * A secret being typed behind a mask. It takes text, Tab, Backspace, Ctrl-W, Alt-Backspace and
 * Ctrl-U. It is immutable and knows no terminal: each key gives a new editor.
 */
export class SecretEditor {
  readonly #maxLength?: number;
  #current: Reading;
  #older: Reading;

  /** Starts an empty secret of at most `maxLength` code points. Default 4,096. */
  constructor(maxLength?: number) {
    this.#maxLength = maxLength;
    const line = new LineEditor({ maxLength, keepLineBreaks: true });
    this.#current = this.#older = { line, cutShort: false };
  }

  /** The secret so far. */
  get text(): string {
    return this.#current.line.text;
  }

  /** Whether some of what was typed did not fit. Such a secret must be refused, not submitted. */
  get tooLong(): boolean {
    return this.#current.cutShort;
  }

  /** The secret and then, only if it differs, what tuck 0.1 made of the same keys. */
  get readings(): string[] {
    const { line, cutShort } = this.#older;
    return cutShort || line.text === this.text ? [this.text] : [this.text, line.text];
  }

  /** The secret after this key. A key with no meaning here, such as Enter, changes nothing. */
  press(key: Key): SecretEditor {
    const chord = chordOf(key);
    const next = new SecretEditor(this.#maxLength);
    if (chord === "ctrl+u") return next;
    const onceIgnored = ONCE_IGNORED.includes(chord);
    if (!onceIgnored && chord !== "backspace" && key.text === "") return this;
    next.#current = read(this.#current, key);
    next.#older = onceIgnored ? this.#older : read(this.#older, key);
    return next;
  }
}

function read(before: Reading, key: Key): Reading {
  const line = key.name === "tab" ? before.line.insert("\t") : before.line.press(key);
  return { line, cutShort: line.overflowed || (before.cutShort && line.text !== "") };
}
