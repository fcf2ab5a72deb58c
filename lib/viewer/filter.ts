// The list's filter. One cheap pass finds and grades the matches, and only those that will be
// listed get a fuzzy score. So a huge vault needs no index, and the first key is as quick as any.

import { nameScore } from "../entries/fuzzy.ts";
import { queryWords } from "../entries/search.ts";

/** What the filter sees of an entry. */
export interface Searchable {
  readonly name: string;
  readonly foldedName: string;
  /** Its name, title, username and URLs, folded. */
  readonly text: string;
}

/** The names of the best matches, and how many entries match in all. */
export interface Matches {
  readonly best: readonly string[];
  readonly total: number;
}

// How well an entry matches a word, best first.
const [STARTS_PART_OF_NAME, IN_NAME, IN_FIELD, SCATTERED_IN_NAME, ABSENT] = [0, 1, 2, 3, 4];
const SEPARATORS = "/-_.@";

/**
 * The entries that contain each word of the query, or have its characters in order in their name.
 */
export function bestMatches(entries: readonly Searchable[], query: string, limit: number): Matches {
  const words = queryWords(query).map((word) => ({ word, characters: [...word] }));
  // By grade, and within it by the name's length.
  const buckets: Searchable[][][] = Array.from({ length: ABSENT }, () => []);
  let total = 0;
  for (const entry of entries) {
    let worst = STARTS_PART_OF_NAME;
    for (let i = 0; i < words.length && worst !== ABSENT; i++) {
      worst = Math.max(worst, grade(entry, words[i].word, words[i].characters));
    }
    if (worst === ABSENT) continue;
    total++;
    const bucket = buckets[worst][entry.name.length] ??= [];
    if (bucket.length < limit) bucket.push(entry);
  }
  const best = buckets
    .flatMap((lengths, rank) => lengths.flat().slice(0, limit).map(({ name }) => ({ name, rank })))
    .slice(0, limit)
    .map(({ name, rank }) => ({ name, rank, score: nameScore(name, query) }))
    .sort((a, b) => a.rank - b.rank || b.score - a.score);
  return { best: best.map(({ name }) => name), total };
}

function grade({ foldedName, text }: Searchable, word: string, characters: string[]): number {
  let at = foldedName.indexOf(word);
  if (at >= 0) {
    while (at > 0 && !SEPARATORS.includes(foldedName[at - 1])) {
      at = foldedName.indexOf(word, at + 1);
    }
    return at >= 0 ? STARTS_PART_OF_NAME : IN_NAME;
  }
  if (text.length > foldedName.length && text.includes(word)) return IN_FIELD;
  for (const character of characters) {
    if ((at = foldedName.indexOf(character, at + 1)) < 0) return ABSENT;
  }
  return SCATTERED_IN_NAME;
}
