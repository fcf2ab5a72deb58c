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
  /** How many characters are missing from the start of `before`, if the buffer dropped any. */
  dropped?: number;
}

/** Where something is in a text. */
export interface Span {
  start: number;
  end: number;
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
export function findFirst(
  alternatives: readonly Alternative[],
  text: string,
  findString = findExact,
): Match | undefined {
  let first: Match | undefined;
  alternatives.forEach((alternative, index) => {
    const match = typeof alternative === "symbol"
      ? undefined
      : find(alternative, text, index, findString);
    if (match && (!first || match.before.length < first.before.length)) first = match;
  });
  return first;
}

/** A match that has no groups. */
export function plainMatch(before: string, text: string, index: number): Match {
  return { before, text, groups: [], named: {}, index };
}

function findExact(wanted: string, text: string): Span | undefined {
  const start = text.indexOf(wanted);
  return start < 0 ? undefined : { start, end: start + wanted.length };
}

function find(
  pattern: Pattern,
  text: string,
  index: number,
  findString: typeof findExact,
): Match | undefined {
  if (typeof pattern === "function") return pattern(text) ? plainMatch("", text, index) : undefined;
  if (typeof pattern === "string") {
    const span = findString(pattern, text);
    return span && plainMatch(text.slice(0, span.start), text.slice(span.start, span.end), index);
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
