import { TuckError } from "../base/mod.ts";

const RANGE = 2 ** 16;

/** Picks `count` items, each equally likely, from the system's random source. */
export function pick<T>(items: ArrayLike<T>, count: number): T[] {
  // Numbers past the last whole multiple would favour the first items, so they are drawn again.
  const fair = RANGE - RANGE % items.length;
  const picked: T[] = [];
  while (picked.length < count) {
    for (const number of crypto.getRandomValues(new Uint16Array(count - picked.length))) {
      if (number < fair) picked.push(items[number % items.length]);
    }
  }
  return picked;
}

/** Refuses a `count` that is not a whole number from 1 to `most`. */
export function checkCount(count: number, most: number, what: string): void {
  if (!Number.isInteger(count) || count < 1 || count > most) {
    throw new TuckError(`${what} must be a whole number from 1 to ${most}`);
  }
}
