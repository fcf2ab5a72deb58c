import { LineEditor } from "../editing/mod.ts";
import { chordOf, type Key } from "../keys/mod.ts";

/** Ctrl-R: a search back through the history, as the query is typed. It does no I/O. */
export class HistorySearch {
  /** The line that was found last, with its cursor on the match. */
  line: LineEditor;
  readonly #origin: LineEditor;
  #query = new LineEditor();
  #failed = false;

  constructor(line: LineEditor) {
    this.line = this.#origin = line;
  }

  /** What the field shows. */
  get view(): { text: string; cursor: number } {
    const label = `(${this.#failed ? "no match" : "search"}: ${this.#query.text}) `;
    return { text: label + this.line.text, cursor: label.length + this.line.cursor };
  }

  /** Returns whether the search continues. If not, the caller takes `line` and handles the key. */
  press(key: Key): boolean {
    const chord = chordOf(key);
    if (chord === "ctrl+r") this.#find(this.line.cursor - 1);
    else if (key.text !== "" || chord === "backspace") {
      this.#query = this.#query.press(key);
      this.#find(this.line.cursor);
    } else {
      if (chord === "ctrl+g") this.line = this.#origin;
      // An unknown key, such as a lone modifier or a terminal's report, does not end the search.
      return key.name === "unknown";
    }
    return true;
  }

  /** Goes to the nearest match that starts at or before this index, or in an earlier line. */
  #find(from: number): void {
    const query = this.#query.text;
    this.#failed = false;
    if (query === "") return;
    let line = this.line;
    let at = from < 0 ? -1 : line.text.lastIndexOf(query, from);
    while (at < 0) {
      const earlier = line.previousLine();
      this.#failed = earlier === line;
      if (this.#failed) return;
      line = earlier;
      // Skip a duplicate of the current match, or Ctrl-R would seem to do nothing.
      if (line.text !== this.line.text || this.line === this.#origin) {
        at = line.text.lastIndexOf(query);
      }
    }
    this.line = line.moveTo(at);
  }
}
