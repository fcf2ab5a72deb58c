import fuzzysort from "npm:fuzzysort@4.0.2";

/**
 * The names that hold the query's characters in order, best first. Case and accents do not count,
 * and the query's words may come in any order. A blank query matches all, in their own order.
 */
export function searchNames(names: readonly string[], query: string): string[] {
  if (query.trim() === "") return [...names];
  return fuzzysort.go(query.normalize("NFC"), names, { limit: 0, threshold: 0 })
    .map(({ target }) => target);
}

/** How well a name matches the query, from 0 for not at all to 1. */
export function nameScore(name: string, query: string): number {
  return fuzzysort.single(query.normalize("NFC"), name)?.score ?? 0;
}

/** The indexes of the characters in `name` that the query matched. */
export function matchedIndexes(name: string, query: string): readonly number[] {
  return fuzzysort.single(query.normalize("NFC"), name)?.indexes ?? [];
}
