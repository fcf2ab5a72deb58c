/** For each letter, what people write in its place, such as `4` and `@` for `a`. */
export type Substitutions = Readonly<Record<string, readonly string[]>>;

/** One way to read the text at some position: a letter, and how many characters stand for it. */
export interface Reading {
  readonly letter: string;
  readonly length: number;
}

/** Finds dictionary words in a password, forwards or backwards, with any letters substituted. */
export class WordIndex {
  readonly #sortedWords: readonly string[];
  /** The substitutions, by the first character of what is written. */
  readonly #substitutions: ReadonlyMap<string, readonly { written: string; letter: string }[]>;

  /** `words` are in lower case. */
  constructor(words: readonly string[], substitutions: Substitutions) {
    this.#sortedWords = [...words, ...words.map(reverse)].sort();
    const all = Object.entries(substitutions).flatMap(([letter, forms]) =>
      [...new Set([...forms, ...forms.map(reverse)])].map((written) => ({ written, letter }))
    );
    this.#substitutions = Map.groupBy(all, ({ written }) => written[0]);
  }

  /**
   * The words that parts of the lower-case `text` can be read as: once for each place, and in both
   * directions.
   */
  wordsIn(text: string): string[] {
    const found: string[] = [];
    const readOn = (index: number, letters: string): void => {
      const word = this.firstWordStarting(letters);
      if (word === undefined) return;
      if (word === letters) found.push(word, reverse(word));
      for (const { letter, length } of this.readingsAt(text, index)) {
        readOn(index + length, letters + letter);
      }
    };
    for (let start = 0; start < text.length; start++) readOn(start, "");
    return found;
  }

  /** The character at `index` itself, and each letter that the text there may stand for. */
  readingsAt(text: string, index: number): Reading[] {
    if (index >= text.length) return [];
    const readings = [{ letter: text[index], length: 1 }];
    for (const { written, letter } of this.#substitutions.get(text[index]) ?? []) {
      if (text.startsWith(written, index)) readings.push({ letter, length: written.length });
    }
    return readings;
  }

  /** The first word in alphabetical order, forwards or backwards, that starts with `letters`. */
  firstWordStarting(letters: string): string | undefined {
    let [low, high] = [0, this.#sortedWords.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#sortedWords[middle] < letters) low = middle + 1;
      else high = middle;
    }
    const word = this.#sortedWords.at(low);
    return word?.startsWith(letters) ? word : undefined;
  }
}

/** The text backwards. */
export function reverse(text: string): string {
  let reversed = "";
  for (let i = text.length - 1; i >= 0; i--) reversed += text[i];
  return reversed;
}
