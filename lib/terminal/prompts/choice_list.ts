import { chordOf, type Key } from "../keys/mod.ts";
import { viewField } from "../text/mod.ts";

const fold = (text: string) => text.normalize("NFC").toLowerCase();

/** The labels that match a query, and which of them is selected. It does no I/O. */
export class ChoiceList {
  readonly #labels: readonly string[];
  readonly #folded: readonly string[];
  #query = "";
  #matches: number[];
  #selected = 0;
  #top = 0;

  constructor(labels: readonly string[]) {
    this.#labels = labels;
    this.#folded = labels.map(fold);
    this.#matches = [...labels.keys()];
  }

  /** The index of the selected label, if any matches. */
  get choice(): number | undefined {
    return this.#matches[this.#selected];
  }

  /** Keeps the labels that contain every word of the query. An exact match is selected. */
  narrow(query: string): void {
    if (query === this.#query) return;
    this.#query = query;
    const whole = fold(query);
    const words = whole.split(/\s+/);
    this.#matches = [...this.#labels.keys()]
      .filter((index) => words.every((word) => this.#folded[index].includes(word)));
    const exact = this.#matches.findIndex((index) => this.#labels[index] === query);
    const ignoringCase = this.#matches.findIndex((index) => this.#folded[index] === whole);
    this.#selected = exact >= 0 ? exact : Math.max(0, ignoringCase);
    this.#top = 0;
  }

  /** Moves the selection if this is a navigation key, and returns whether it was one. */
  move(key: Key, height: number): boolean {
    const count = this.#matches.length;
    const chord = chordOf(key);
    let to = this.#selected;
    if (["down", "ctrl+n", "tab"].includes(chord)) to = (to + 1) % (count || 1);
    else if (["up", "ctrl+p", "shift+tab"].includes(chord)) to = (to || count) - 1;
    else if (chord === "pagedown") to += height;
    else if (chord === "pageup") to -= height;
    else return false;
    this.#selected = Math.max(0, Math.min(to, count - 1));
    return true;
  }

  /**
   * At most `height` labels around the selection, and a row that counts them if some are left out.
   */
  rows(height: number, width: number): string[] {
    const fit = (text: string) => viewField({ text, cursor: 0 }, Math.max(1, width)).cells.join("");
    const count = this.#matches.length;
    if (count === 0) return [fit("  (no match)")];
    this.#top = Math.max(this.#selected - height + 1, Math.min(this.#top, this.#selected));
    const rows = this.#matches.slice(this.#top, this.#top + height).map((index) =>
      index === this.choice
        ? `\x1b[1m${fit(`> ${this.#labels[index]}`)}\x1b[m`
        : fit(`  ${this.#labels[index]}`)
    );
    return count > height ? [...rows, fit(`  (${this.#selected + 1} of ${count})`)] : rows;
  }
}
