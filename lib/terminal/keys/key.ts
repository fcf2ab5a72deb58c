/** One key press, or one bracketed paste. */
export interface Key {
  /**
   * The key, in lower case: a character (`a`, `/`, `é`), `space`, `enter`, `tab`, `backspace`,
   * `escape`, `up`, `down`, `left`, `right`, `home`, `end`, `insert`, `delete`, `pageup`,
   * `pagedown`, `clear`, `pause`, `f1` to `f20`; or `paste`, or `unknown`.
   */
  readonly name: string;
  /** The text that it types. Empty for a command such as Enter, Ctrl-A or an arrow. */
  readonly text: string;
  /** Whether Ctrl was held. */
  readonly ctrl: boolean;
  /** Whether Alt was held. */
  readonly alt: boolean;
  /** Whether Meta was held, where the terminal tells it from Alt. */
  readonly meta: boolean;
  /** Whether Shift was held, as far as the terminal tells. True for a capital letter. */
  readonly shift: boolean;
  /** The bytes that the terminal sent. */
  readonly raw: Uint8Array;
}

/** The key with its modifiers, in the order of `ctrl+alt+meta+shift+left`. Handy in a `switch`. */
export function chordOf(key: Key): string {
  return (key.ctrl ? "ctrl+" : "") + (key.alt ? "alt+" : "") + (key.meta ? "meta+" : "") +
    (key.shift ? "shift+" : "") + key.name;
}
