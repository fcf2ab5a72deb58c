// Parses an export's JSON without building the whole tree. Its long lists of entries are cut out
// first, so that they can be counted before they are read, and then parsed one item at a time.

import { isObject, parseExactly } from "../../base/mod.ts";
import type { Source } from "../source.ts";
import { brokenJson, findLists, LIST_KEYS, type ListBounds } from "./json_scanner.ts";
import { decodeUtf8 } from "./text.ts";

/** Matches a key with an escape, or a number that may not fit a double. See `parseExactly`. */
const NEEDS_EXACT_PARSE = /\\.[^"\\]*"\s*:|(?:"\s*:|[[,])\s*(?:-|\d{16}|\d+[.eE])/;

/** A list of entries, each parsed when it is asked for. */
export class JsonList {
  readonly length: number;
  readonly #utf8: Uint8Array;
  readonly #bounds: ListBounds;
  readonly #source: Source;

  constructor(utf8: Uint8Array, bounds: ListBounds, source: Source) {
    this.#utf8 = utf8;
    this.#bounds = bounds;
    this.#source = source;
    const isEmpty = bounds.length === 2 && this.#textAt(0).trim() === "";
    this.length = isEmpty ? 0 : bounds.length - 1;
  }

  at(index: number): unknown {
    if (index >= this.length) return undefined;
    const json = this.#textAt(index);
    const textBefore = (position: number): string =>
      decodeUtf8(this.#utf8, 0, this.#bounds[index] + 1) + json.slice(0, position);
    return parse(json, this.#source, textBefore);
  }

  *[Symbol.iterator](): Generator<unknown> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }

  toJSON(): unknown[] {
    return [...this];
  }

  #textAt(index: number): string {
    return decodeUtf8(this.#utf8, this.#bounds[index] + 1, this.#bounds[index + 1]);
  }
}

/** Parses an export. Each outermost list named `items` or `entries` is a {@linkcode JsonList}. */
export function parseExport(utf8: Uint8Array, source: Source): unknown {
  const lists = findLists(utf8, source);
  const outline = outlineOf(utf8, lists);
  // From the first list on, a position in the outline is no longer the position in the file.
  const sharedLength = lists.length > 0 ? decodeUtf8(utf8, 0, lists[0][0]).length : outline.length;
  const textBefore = (position: number): string | undefined =>
    position <= sharedLength ? outline.slice(0, position) : undefined;

  const withLists = (value: unknown, key = ""): unknown => {
    if (isObject(value)) {
      return Object.fromEntries(
        Object.entries(value).map(([key, inner]) => [key, withLists(inner, key)]),
      );
    }
    if (!Array.isArray(value)) return value;
    const [index] = value;
    const isPlaceholder = LIST_KEYS.includes(key) && typeof index === "number" && index in lists;
    if (isPlaceholder) return new JsonList(utf8, lists[index], source);
    return value.map((inner) => withLists(inner));
  };
  return withLists(parse(outline, source, textBefore));
}

/**
 * The export's text, with the placeholder `[0]` for the first list, `[1]` for the second, and so
 * on.
 */
function outlineOf(utf8: Uint8Array, lists: readonly ListBounds[]): string {
  let outline = "";
  let position = 0;
  for (const [index, bounds] of lists.entries()) {
    outline += `${decodeUtf8(utf8, position, bounds[0])}[${index}]`;
    position = bounds.at(-1)! + 1;
  }
  return outline + decodeUtf8(utf8, position);
}

/**
 * `textBefore` returns the file's text up to a position in `json`, so that an error has its line.
 */
function parse(
  json: string,
  source: Source,
  textBefore: (position: number) => string | undefined,
): unknown {
  try {
    return NEEDS_EXACT_PARSE.test(json) ? parseExactly(json) : JSON.parse(json);
  } catch (error) {
    // A regular expression overflows its stack on a string with millions of escapes.
    if (error instanceof RangeError) {
      throw source.overLimit("a field is larger than the limit of 1 MiB");
    }
    // The parser's own message can quote the text, so only its position is passed on.
    const position = / JSON at position (\d+)/.exec((error as Error).message)?.[1];
    throw brokenJson(source, position && textBefore(Number(position)));
  }
}
