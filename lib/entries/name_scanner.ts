// Finds a few names among the lines without indexing them all. In a short run, such as an unlocked
// `get`, building the index would take longer than opening the vault.

import { nameOf, type RawLine } from "./line.ts";

/** Past this many names, the index is the cheaper way. */
const MAX_NAMES = 24;
/**
 * Outside ASCII, a line's name can differ from its first characters, by NFC or a byte-order mark.
 */
const NAME_OUTSIDE_ASCII = /^[!-~]*[\x80-\uffff]/;

/** Searches lines that do not change. */
export class NameScanner {
  readonly #raws: readonly RawLine[];
  /** The lines whose name cannot be told from their first characters. */
  readonly #unusual: number[] = [];
  readonly #found = new Map<string, number[]>();

  constructor(raws: readonly RawLine[]) {
    this.#raws = raws;
    raws.forEach((raw, position) => {
      if (typeof raw !== "string" || NAME_OUTSIDE_ASCII.test(raw)) this.#unusual.push(position);
    });
  }

  /**
   * The positions of the lines that begin with `name`; nothing once too many have been asked for.
   */
  positionsOf(name: string): readonly number[] | undefined {
    const known = this.#found.get(name);
    if (known || this.#found.size === MAX_NAMES) return known;
    const raws = this.#raws;
    const candidates = new Set(this.#unusual);
    for (let position = 0; position < raws.length; position++) {
      const raw = raws[position];
      if (typeof raw === "string" && raw.startsWith(name)) candidates.add(position);
    }
    const positions = [...candidates].filter((position) => nameOf(raws[position]) === name)
      .sort((a, b) => a - b);
    this.#found.set(name, positions);
    return positions;
  }
}
