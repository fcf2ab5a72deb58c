import { Options, ZxcvbnFactory } from "npm:@zxcvbn-ts/core@4.2.0";
import * as common from "npm:@zxcvbn-ts/language-common@4.2.0";
import * as english from "npm:@zxcvbn-ts/language-en@4.1.1";
import { PatternScreen } from "./pattern_screen.ts";

/** zxcvbn's scores run from 0 to 4. Below this one, a password falls within 10^8 guesses. */
export const GOOD_SCORE = 3;

/** Finds weak passwords with zxcvbn. Making one takes most of a second. */
export class StrengthMeter {
  readonly #zxcvbn: ZxcvbnFactory;
  readonly #screen: PatternScreen;
  readonly #longest: number;

  constructor() {
    const dictionary = { ...common.dictionary, ...english.dictionary };
    const defaults = new Options();
    const wordsOf = (lists: [string, (string | number)[]][]): string[] =>
      lists.flatMap(([, words]) => words.map(String));
    const lists = Object.entries(dictionary);
    this.#zxcvbn = new ZxcvbnFactory({ dictionary, graphs: common.adjacencyGraphs });
    this.#longest = defaults.maxLength;
    this.#screen = new PatternScreen({
      words: wordsOf(lists),
      chainWords: wordsOf(lists.filter(([name]) => defaults.isWordSequence(name))),
      substitutions: defaults.l33tTable,
      keyboards: common.adjacencyGraphs,
    });
  }

  /** zxcvbn's score. `known` are words that an attacker would try first, such as the username. */
  score(password: string, known: string[] = []): number {
    return this.#zxcvbn.check(password, known).score;
  }

  /** The same as `score` for a weak password, and nothing for another, which is far quicker. */
  weakScore(password: string, known: string[] = []): number | undefined {
    // zxcvbn reads no further than this either.
    if (known.length === 0 && this.#screen.clears(password.slice(0, this.#longest))) {
      return undefined;
    }
    const score = this.score(password, known);
    return score < GOOD_SCORE ? score : undefined;
  }
}
