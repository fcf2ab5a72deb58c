// An export's JSON, with its long lists parsed an item at a time: they can be counted before they
// are read, and the whole tree never has to fit in memory.

import { isObject, MAX_NESTING, parseExactly } from "../base/mod.ts";
import type { Collector } from "./collector.ts";
import { lineAt } from "./decode.ts";

/** The keys under which exports list their entries. */
const LIST_KEYS = ['"items"', '"entries"'];
/** Values that are parsed at once: those of one item, or all those outside the lists. */
const MAX_VALUES = 4_000_000;
/** Text without this has no key and no number that `JSON.parse` could alter. */
const NEEDS_CARE = /\\.[^"]*"\s*:|[[:,]\s*(?:-|\d{16}|\d+[.eE])/;

/** A list of entries, each parsed when it is asked for. */
export class JsonList {
  readonly #item: (from: number, to: number) => unknown;
  /** Where the bracket or comma before each item is, and then the closing bracket. */
  readonly #bounds: readonly number[];

  constructor(bounds: readonly number[], item: (from: number, to: number) => unknown) {
    this.#bounds = bounds;
    this.#item = item;
  }

  get length(): number {
    return this.#bounds.length - 1;
  }

  at(index: number): unknown {
    return index < this.length
      ? this.#item(this.#bounds[index] + 1, this.#bounds[index + 1])
      : undefined;
  }

  *[Symbol.iterator](): Generator<unknown> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }

  toJSON(): unknown[] {
    return [...this];
  }
}

/** Parses an export. Each outermost list named `items` or `entries` is a {@linkcode JsonList}. */
export function parseExport(text: string, collector: Collector): unknown {
  const parse = (json: string, offset: number, exactUpTo = json.length): unknown => {
    try {
      return NEEDS_CARE.test(json) ? parseExactly(json) : JSON.parse(json);
    } catch (error) {
      // The parser's own message can quote the text, so only its position is passed on.
      const position = Number(/ JSON at position (\d+)/.exec((error as Error).message)?.[1]);
      throw broken(
        position <= exactUpTo ? `line ${lineAt(text, offset + position)}` : undefined,
        collector,
      );
    }
  };

  const lists = findLists(text, collector);
  let outline = "";
  let end = 0;
  for (const [index, bounds] of lists.entries()) {
    outline += `${text.slice(end, bounds[0])}[${index}]`;
    end = bounds.at(-1)! + 1;
  }
  const revive = (value: unknown, key = ""): unknown => {
    if (isObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([k, inner]) => [k, revive(inner, k)]));
    }
    if (!Array.isArray(value)) return value;
    const bounds = LIST_KEYS.includes(`"${key}"`) && typeof value[0] === "number" &&
      lists[value[0]];
    if (!bounds) return value.map((inner) => revive(inner));
    const isEmpty = bounds.length === 2 && text.slice(bounds[0] + 1, bounds[1]).trim() === "";
    return new JsonList(isEmpty ? [0] : bounds, (from, to) => parse(text.slice(from, to), from));
  };
  return revive(parse(outline + text.slice(end), 0, lists[0]?.[0]));
}

/** The bounds of each list's items. On the way it checks the limits of nesting and of number. */
function findLists(text: string, collector: Collector): number[][] {
  const lists: number[][] = [];
  let list: number[] | undefined;
  let [depth, listDepth, items, valuesInItem, valuesOutside] = [0, 0, 0, 0, 0];
  let [stringStart, stringEnd] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (char === '"') {
      for (stringStart = i++; i < text.length && text[i] !== '"'; i++) if (text[i] === "\\") i++;
      stringEnd = i + 1;
    } else if (char === "[" || char === "{" || char === ",") {
      if (char !== "," && ++depth > MAX_NESTING) {
        throw collector.tooMuch(
          undefined,
          `the JSON nests deeper than the limit of ${MAX_NESTING}`,
        );
      }
      if (
        !list && char === "[" && LIST_KEYS.includes(text.slice(stringStart, stringEnd)) &&
        /^\s*:\s*$/.test(text.slice(stringEnd, i))
      ) {
        lists.push(list = []);
        listDepth = depth;
      }
      stringEnd = stringStart;
      if (list && depth === listDepth) {
        list.push(i);
        valuesInItem = 0;
        collector.checkCount(++items);
      } else if ((list ? ++valuesInItem : ++valuesOutside) > MAX_VALUES) {
        throw collector.tooMuch(
          undefined,
          "a part of the JSON is past the limit of 4,000,000 values",
        );
      }
    } else if ((char === "]" || char === "}") && depth-- === listDepth && list) {
      if (char === "}") throw broken(`line ${lineAt(text, i)}`, collector);
      list.push(i);
      list = undefined;
    }
  }
  if (list) throw broken(undefined, collector);
  return lists;
}

function broken(place: string | undefined, collector: Collector): Error {
  return collector.error(place, "the JSON is broken or cut short");
}
