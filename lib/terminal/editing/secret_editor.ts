import { chordOf, hasInvalidBytes, type Key } from "../keys/mod.ts";
import { LineEditor } from "./line_editor.ts";

/** The text that the keys produce, under today's rules or under those of tuck 0.1. */
interface Reading {
  readonly line: LineEditor;
  /** Set by an overflow until the line is empty again, since nobody can see what was lost. */
  readonly truncated: boolean;
}

/** The keys that tuck 0.1 ignored in a password. A vault may be encrypted with the result. */
const IGNORED_BY_0_1 = ["tab", "ctrl+w", "alt+backspace"];

/**
 * A secret being typed behind a mask. It takes text, Tab, Backspace, Ctrl-W, Alt-Backspace and
 * Ctrl-U. It is immutable and does no I/O: each key gives a new editor.
 */
export class SecretEditor {
  readonly #maxLength?: number;
  #current: Reading;
  #legacy: Reading;
  #lostBytes = false;

  /** Starts an empty secret of at most `maxLength` code points. Default 4,096. */
  constructor(maxLength?: number) {
    this.#maxLength = maxLength;
    const line = new LineEditor({ maxLength, keepLineBreaks: true });
    this.#current = this.#legacy = { line, truncated: false };
  }

  /** The secret so far. */
  get text(): string {
    return this.#current.line.text;
  }

  /** Whether some of what was typed did not fit. Such a secret must be refused, not submitted. */
  get tooLong(): boolean {
    return this.#current.truncated;
  }

  /**
   * Whether bytes that are not UTF-8 were typed since the secret was last emptied. `text` lacks
   * them, so it must not be stored. It may still open what an earlier version encrypted with it.
   */
  get lostBytes(): boolean {
    return this.#lostBytes;
  }

  /** The secret and then, only if it differs, what tuck 0.1 made of the same keys. */
  get readings(): string[] {
    const { line, truncated } = this.#legacy;
    return truncated || line.text === this.text ? [this.text] : [this.text, line.text];
  }

  /** The secret after this key. A key with no meaning here, such as Enter, changes nothing. */
  press(key: Key): SecretEditor {
    const chord = chordOf(key);
    const next = new SecretEditor(this.#maxLength);
    if (chord === "ctrl+u") return next;
    const wasIgnored = IGNORED_BY_0_1.includes(chord);
    const isInvalid = hasInvalidBytes(key);
    if (!wasIgnored && !isInvalid && chord !== "backspace" && key.text === "") return this;
    next.#current = applyKey(this.#current, key);
    next.#legacy = wasIgnored ? this.#legacy : applyKey(this.#legacy, key);
    next.#lostBytes = isInvalid || (this.#lostBytes && next.text !== "");
    return next;
  }
}

function applyKey(before: Reading, key: Key): Reading {
  const line = key.name === "tab" ? before.line.insert("\t") : before.line.press(key);
  return { line, truncated: line.overflowed || (before.truncated && line.text !== "") };
}
