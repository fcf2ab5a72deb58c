import { type Options, ZxcvbnFactory } from "npm:@zxcvbn-ts/core@4.2.0";
import * as common from "npm:@zxcvbn-ts/language-common@4.2.0";
import * as english from "npm:@zxcvbn-ts/language-en@4.1.1";
import { PatternScreen } from "./pattern_screen.ts";
import { WordIndex } from "./word_index.ts";

/** zxcvbn's scores run from 0 to 4. Below this one, a password falls within 10^8 guesses. */
export const GOOD_SCORE = 3;
/** The two letters whose lower case depends on the direction in which a password is read. */
const IRREGULAR_CAPITAL = /[İΣ]/;

/** By the name of each dictionary: the rank of each of its words, and the length of its longest. */
type Dictionaries = Pick<Options, "rankedDictionaries" | "rankedDictionariesMaxWordSize">;

/** Finds weak passwords with zxcvbn. Making one takes most of a second. */
export class StrengthMeter {
  readonly #zxcvbn = new ZxcvbnFactory({
    dictionary: { ...common.dictionary, ...english.dictionary },
    graphs: common.adjacencyGraphs,
  });
  // zxcvbn has no public way to give a word its rank, so its dictionaries are exchanged in here.
  readonly #options: Options = this.#zxcvbn["options"];
  readonly #wholeDictionaries: Dictionaries = {
    rankedDictionaries: this.#options.rankedDictionaries,
    rankedDictionariesMaxWordSize: this.#options.rankedDictionariesMaxWordSize,
  };
  /** The dictionaries whose words chain into one pattern, such as those of "onetwothree". */
  readonly #chainNames = new Set(
    Object.keys(this.#options.dictionary).filter((name) => this.#options.isWordSequence(name)),
  );
  #shortcuts?: { words: WordIndex; screen: PatternScreen };

  /** zxcvbn's score. `known` are words that an attacker would try first, such as the username. */
  score(password: string, known: string[] = []): number {
    return this.#scoreWith(this.#wholeDictionaries, password, known);
  }

  /**
   * The same as `score` for a weak password, and nothing for another. The first call builds an
   * index, and after that it is many times quicker.
   */
  weakScore(password: string, known: string[] = []): number | undefined {
    const { words, screen } = this.#shortcuts ??= this.#buildShortcuts();
    // zxcvbn reads no further than this either.
    password = password.slice(0, this.#options.maxLength);
    if (known.length === 0 && screen.clears(password)) return undefined;
    const dictionaries = IRREGULAR_CAPITAL.test(password)
      ? this.#wholeDictionaries
      : this.#dictionariesOf(words.wordsIn(password.toLowerCase()));
    const score = this.#scoreWith(dictionaries, password, known);
    return score < GOOD_SCORE ? score : undefined;
  }

  #scoreWith(dictionaries: Dictionaries, password: string, known: string[]): number {
    Object.assign(this.#options, dictionaries);
    return this.#zxcvbn.check(password, known).score;
  }

  /**
   * The dictionaries, cut down to `words`. zxcvbn spends nearly all its time looking up every part
   * of a hundred respellings of the password in every dictionary. It comes to the same score in far
   * fewer lookups without the words that cannot be in the password, and with the dictionaries that
   * it treats alike joined into one, where each word has its best rank.
   */
  #dictionariesOf(words: readonly string[]): Dictionaries {
    const hits = Object.entries(this.#wholeDictionaries.rankedDictionaries).flatMap((
      [name, ranks],
    ) =>
      words.filter((word) => Object.hasOwn(ranks, word))
        .map((word) => ({ name, word, rank: ranks[word], chains: this.#chainNames.has(name) }))
    );
    const hasChain = hits.filter(({ chains }) => chains).length > 1;
    const few: Dictionaries = { rankedDictionaries: {}, rankedDictionariesMaxWordSize: {} };
    const { rankedDictionaries: ranks, rankedDictionariesMaxWordSize: longest } = few;
    for (const { name, word, rank, chains } of hits) {
      const into = chains && hasChain ? name : "joined";
      ranks[into] ??= Object.create(null);
      ranks[into][word] = Math.min(rank, ranks[into][word] ?? rank);
      longest[into] = Math.max(word.length, longest[into] ?? 0);
    }
    return few;
  }

  #buildShortcuts(): { words: WordIndex; screen: PatternScreen } {
    const lists = Object.entries(this.#options.dictionary);
    const wordsOf = (some: typeof lists): string[] => some.flatMap(([, list]) => list.map(String));
    const words = new WordIndex(wordsOf(lists), this.#options.l33tTable);
    const chainWords = wordsOf(lists.filter(([name]) => this.#chainNames.has(name)));
    const screen = new PatternScreen({ words, chainWords, keyboards: common.adjacencyGraphs });
    return { words, screen };
  }
}
