// An export's JSON, with its long lists parsed an item at a time: they can be counted before they
// are read, and the whole tree never has to fit in memory.

import { isObject, MAX_NESTING, parseExactly } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";
import { bytesIn, lineAt, textIn } from "./text.ts";

/** The keys under which exports list their entries. */
const LIST_KEYS = ["items", "entries"];
const BEFORE_A_LIST = new RegExp(`^"(${LIST_KEYS.join("|")})"\\s*:\\s*$`);
const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = bytesIn(
  '"\\,[]{}',
);
/** Values that are parsed at once: those of one item, or all those outside the lists. */
const MAX_VALUES = 4_000_000;
/** Text without this has no key and no number that `JSON.parse` could alter. */
const NEEDS_CARE = /\\.[^"\\]*"\s*:|(?:"\s*:|[[,])\s*(?:-|\d{16}|\d+[.eE])/;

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
export function parseExport(utf8: Uint8Array, collector: Collector): unknown {
  const parse = (json: string, offset: number, exactUpTo = json.length): unknown => {
    try {
      return NEEDS_CARE.test(json) ? parseExactly(json) : JSON.parse(json);
    } catch (error) {
      // A search runs out of room in a string of millions of escapes.
      if (error instanceof RangeError) {
        throw collector.tooMuch(undefined, "a field is larger than the limit of 1 MiB");
      }
      // The parser's own message can quote the text, so only its position is passed on.
      const position = Number(/ JSON at position (\d+)/.exec((error as Error).message)?.[1]);
      if (!(position <= exactUpTo)) throw broken(undefined, collector);
      throw broken(textIn(utf8, 0, offset) + json.slice(0, position), collector);
    }
  };

  const lists = findLists(utf8, collector);
  let outline = "";
  let end = 0;
  for (const [index, bounds] of lists.entries()) {
    outline += `${textIn(utf8, end, bounds[0])}[${index}]`;
    end = bounds.at(-1)! + 1;
  }
  const revive = (value: unknown, key = ""): unknown => {
    if (isObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([k, inner]) => [k, revive(inner, k)]));
    }
    if (!Array.isArray(value)) return value;
    const bounds = LIST_KEYS.includes(key) && typeof value[0] === "number" &&
      lists[value[0]];
    if (!bounds) return value.map((inner) => revive(inner));
    const isEmpty = bounds.length === 2 && textIn(utf8, bounds[0] + 1, bounds[1]).trim() === "";
    return new JsonList(isEmpty ? [0] : bounds, (from, to) => parse(textIn(utf8, from, to), from));
  };
  const exactUpTo = lists[0] && textIn(utf8, 0, lists[0][0]).length;
  return revive(parse(outline + textIn(utf8, end), 0, exactUpTo));
}

/** The bounds of each list's items. On the way it checks the limits of nesting and of number. */
function findLists(utf8: Uint8Array, collector: Collector): number[][] {
  const lists: number[][] = [];
  let list: number[] | undefined;
  let [depth, listDepth, items, valuesInItem, valuesOutside] = [0, 0, 0, 0, 0];
  // Where the last string began, unless a bracket or a comma has come since.
  let key: number | undefined;
  const tooMuch = (problem: string): Error => collector.tooMuch(undefined, problem);
  for (let i = 0; i < utf8.length; i++) {
    const byte = utf8[i];
    if (byte === QUOTE) {
      for (key = i++; i < utf8.length && utf8[i] !== QUOTE; i++) if (utf8[i] === BACKSLASH) i++;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT || byte === COMMA) {
      if (byte !== COMMA && ++depth > MAX_NESTING) {
        throw tooMuch(`the JSON nests deeper than the limit of ${MAX_NESTING}`);
      }
      if (!list && byte === OPEN_LIST && BEFORE_A_LIST.test(textIn(utf8, key ?? i, i))) {
        lists.push(list = []);
        listDepth = depth;
      }
      key = undefined;
      if (list && depth === listDepth) {
        list.push(i);
        valuesInItem = 0;
        collector.checkCount(++items);
      } else if ((list ? ++valuesInItem : ++valuesOutside) > MAX_VALUES) {
        throw tooMuch("a part of the JSON is past the limit of 4,000,000 values");
      }
    } else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && depth-- === listDepth && list) {
      if (byte === CLOSE_OBJECT) throw broken(textIn(utf8, 0, i), collector);
      list.push(i);
      list = undefined;
    }
  }
  if (list) throw broken(undefined, collector);
  return lists;
}

/** `before` is the text up to the fault, if its place is known. */
function broken(before: string | undefined, collector: Collector): Error {
  const place = before === undefined ? undefined : `line ${lineAt(before, before.length)}`;
  return collector.error(place, "the JSON is broken or cut short");
}
