// zxcvbn takes milliseconds over a generated password, to find nothing. This screen spares it
// those.
//
// zxcvbn charges 10,000 guesses for a second part of a password and 10^8 for a third, and 10
// guesses for each character outside a pattern. So a password of 12 characters or more that takes
// under 10^8 guesses has two parts at most, and the longer one is a pattern. It covers the first
// half or the last. If neither half can be the edge of any pattern, the password is not weak.

import { reverse, type WordIndex } from "./word_index.ts";

const SHORTEST_SCREENED = 12;
/**
 * Looking further into a half would clear few more passwords, and the search for words branches.
 */
const ENOUGH_OF_A_HALF = 12;

/** The tables of zxcvbn that say what a pattern is. */
export interface PatternTables {
  /** Every word of every dictionary. */
  readonly words: WordIndex;
  /** The words that chain into one pattern, such as those of "onetwothree". */
  readonly chainWords: readonly string[];
  /** For each keyboard and key, the characters on the keys around it. */
  readonly keyboards: Readonly<
    Record<string, Readonly<Record<string, readonly (string | null)[]>>>
  >;
}

/** Tells, in microseconds, passwords that zxcvbn is certain to score 3 or 4. */
export class PatternScreen {
  // Everything is held forwards and backwards, so one test serves both ends of a password.
  readonly #words: WordIndex;
  readonly #chainWords: ReadonlySet<string>;
  readonly #neighbours = new Set<string>();

  constructor({ words, chainWords, keyboards }: PatternTables) {
    this.#words = words;
    this.#chainWords = new Set([...chainWords, ...chainWords.map(reverse)]);
    for (const [key, around] of Object.values(keyboards).flatMap((keys) => Object.entries(keys))) {
      for (const other of key + around.join("")) this.#neighbours.add(key + other).add(other + key);
    }
  }

  /** Whether `password` cannot be weak. False says nothing: zxcvbn has to look. */
  clears(password: string): boolean {
    if (password.length < SHORTEST_SCREENED || !/^[ -~]*$/.test(password)) return false;
    return !this.#opensWithPattern(password) && !this.#opensWithPattern(reverse(password));
  }

  #opensWithPattern(text: string): boolean {
    const half = text.slice(0, Math.min(Math.ceil(text.length / 2), ENOUGH_OF_A_HALF));
    const pairs = Array.from(half.slice(1), (char, i) => half[i] + char);
    const step = (pair: string): number => pair.charCodeAt(1) - pair.charCodeAt(0);
    const isRepeat = /^(?:(.{2,})\1|(.)\2\2)/.test(text);
    const isDate = /^[\d\s/\\_.-]+$/.test(half);
    const isSequence = pairs.every((pair) => step(pair) === step(pairs[0]));
    const isKeyboardWalk = pairs.every((pair) => this.#neighbours.has(pair));
    return isRepeat || isDate || isSequence || isKeyboardWalk ||
      this.#spellsWord(text.toLowerCase(), 0, half.length, "");
  }

  /** Whether `text` from `index` to `end` can go on spelling a word that begins with `letters`. */
  #spellsWord(text: string, index: number, end: number, letters: string): boolean {
    if (this.#words.firstWordStarting(letters) === undefined) return false;
    if (index >= end) return true;
    // The next word of a chain follows at once, or after one character.
    const nextWordAt = this.#chainWords.has(letters) ? [index, index + 1] : [];
    if (nextWordAt.some((start) => this.#spellsWord(text, start, end, ""))) return true;
    return this.#words.readingsAt(text, index)
      .some(({ letter, length }) => this.#spellsWord(text, index + length, end, letters + letter));
  }
}
