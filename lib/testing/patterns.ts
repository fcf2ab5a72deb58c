/** Text to find, a regular expression, or a test of all the text so far. */
export type Pattern = string | RegExp | ((text: string) => boolean);

/** An alternative that matches when the output ends. */
export const END: unique symbol = Symbol("end of output");

/** An alternative that matches when the time runs out, so that the call does not fail. */
export const TIMEOUT: unique symbol = Symbol("timeout");

/** One of the things that a call can wait for. */
export type Alternative = Pattern | typeof END | typeof TIMEOUT;

/** What was found. Secrets are not hidden in it. */
export interface Match {
  /** The text before the match. */
  before: string;
  /** The text that matched. For a function, all that it was given. */
  text: string;
  /** A regular expression's groups, from the first. One that took no part is empty. */
  groups: string[];
  /** Its named groups. */
  named: Record<string, string>;
  /** Which alternative came, counting from 0. */
  index: number;
}

/** Checks what a caller gave, and makes a list of it. */
export function toAlternatives(given: Alternative | readonly Alternative[]): Alternative[] {
  const all: Alternative[] = Array.isArray(given) ? given : [given];
  if (all.length === 0) throw new TypeError("there must be at least one thing to expect");
  return all.map((one) => {
    // With these flags a regular expression would remember where it last matched.
    if (one instanceof RegExp) return new RegExp(one, one.flags.replace(/[gy]/g, ""));
    if (one === END || one === TIMEOUT || typeof one === "function") return one;
    if (typeof one === "string" && one !== "") return one;
    throw new TypeError(
      "expected a string that is not empty, a RegExp, a function, END or TIMEOUT",
    );
  });
}

/** The alternative that matches earliest in the text; of two at one place, the first listed. */
export function findFirst(alternatives: readonly Alternative[], text: string): Match | undefined {
  let first: Match | undefined;
  alternatives.forEach((alternative, index) => {
    const match = typeof alternative === "symbol" ? undefined : find(alternative, text, index);
    if (match && (!first || match.before.length < first.before.length)) first = match;
  });
  return first;
}

/** A match that has no groups. */
export function plainMatch(before: string, text: string, index: number): Match {
  return { before, text, groups: [], named: {}, index };
}

function find(pattern: Pattern, text: string, index: number): Match | undefined {
  if (typeof pattern === "function") return pattern(text) ? plainMatch("", text, index) : undefined;
  if (typeof pattern === "string") {
    const at = text.indexOf(pattern);
    return at < 0 ? undefined : plainMatch(text.slice(0, at), pattern, index);
  }
  const found = pattern.exec(text);
  if (!found) return undefined;
  const named = Object.entries(found.groups ?? {}).map(([name, group]) => [name, group ?? ""]);
  return {
    before: text.slice(0, found.index),
    text: found[0],
    groups: found.slice(1).map((group) => group ?? ""),
    named: Object.fromEntries(named),
    index,
  };
}
