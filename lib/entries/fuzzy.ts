import fuzzysort from "npm:fuzzysort@4.0.2";

/** The best matches of a query, and how many names match in all. */
export interface Matches {
  readonly best: readonly string[];
  readonly total: number;
}

/**
 * The names that hold the query's characters in order, best first. Case and accents do not count,
 * and the query's words may come in any order. A blank query matches all, in their own order.
 */
export function searchNames(names: readonly string[], query: string): string[] {
  if (query.trim() === "") return [...names];
  return fuzzysort.go(query.normalize("NFC"), names, { limit: 0, threshold: 0 })
    .map(({ target }) => target);
}

/**
 * {@linkcode searchNames} for many queries on the same names, which it indexes in the background.
 * Ranking only the best `limit` is what keeps a key quick when 100,000 names match.
 */
export function indexNames(names: readonly string[], limit: number): (query: string) => Matches {
  const snapshot = fuzzysort.snapshot(names);
  return (query) => {
    const results = fuzzysort.go(query.normalize("NFC"), snapshot, { limit, threshold: 0 });
    return { best: results.map(({ target }) => target), total: results.total };
  };
}

/** The indexes of the characters in `name` that the query matched. */
export function matchedIndexes(name: string, query: string): readonly number[] {
  return fuzzysort.single(query.normalize("NFC"), name)?.indexes ?? [];
}
