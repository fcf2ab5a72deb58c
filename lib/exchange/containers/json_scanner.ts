// Finds the long lists in an export's JSON by its brackets and commas, without parsing any value.

import { MAX_NESTING } from "../../base/mod.ts";
import type { Source } from "../source.ts";
import { asciiCodes, decodeUtf8, lineAt } from "./text.ts";

/** The keys under which exports list their entries. */
export const LIST_KEYS = ["items", "entries"];
const LIST_KEY_AND_COLON = new RegExp(`^"(${LIST_KEYS.join("|")})"\\s*:\\s*$`);
const [QUOTE, BACKSLASH, COMMA] = asciiCodes('"\\,');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = asciiCodes("[]{}");
/** How many values may be parsed at once: those of one item, or all those outside the lists. */
const MAX_VALUES = 4_000_000;

/** The positions of a list's opening bracket, of the commas between its items, and of its end. */
export type ListBounds = readonly number[];

/**
 * Each outermost list under one of the {@linkcode LIST_KEYS}. This also checks the JSON's limits.
 */
export function findLists(utf8: Uint8Array, source: Source): ListBounds[] {
  return new Scanner(utf8, source).scan();
}

/** The error for invalid JSON. `textBefore` is the text up to the fault, if its place is known. */
export function brokenJson(source: Source, textBefore?: string): Error {
  const problem = "the JSON is broken or cut short";
  if (textBefore === undefined) return source.error(problem);
  return source.errorAt(`line ${lineAt(textBefore, textBefore.length)}`, problem);
}

class Scanner {
  readonly #utf8: Uint8Array;
  readonly #source: Source;
  readonly #lists: ListBounds[] = [];
  /** The list that the scan is in, if any. */
  #list?: { bounds: number[]; depth: number };
  #depth = 0;
  /** Where the last string began, unless an opening bracket or a comma has come since. */
  #keyStart?: number;
  #items = 0;
  #valuesInItem = 0;
  #valuesOutsideLists = 0;

  constructor(utf8: Uint8Array, source: Source) {
    this.#utf8 = utf8;
    this.#source = source;
  }

  scan(): ListBounds[] {
    const utf8 = this.#utf8;
    for (let position = 0; position < utf8.length; position++) {
      const byte = utf8[position];
      if (byte === QUOTE) {
        this.#keyStart = position;
        position = closingQuote(utf8, position);
      } else if (byte === COMMA) this.#beginValue(position);
      else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) this.#open(position);
      else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) this.#close(position);
    }
    if (this.#list) throw brokenJson(this.#source);
    return this.#lists;
  }

  #open(position: number): void {
    if (++this.#depth > MAX_NESTING) {
      throw this.#source.overLimit(`the JSON nests deeper than the limit of ${MAX_NESTING}`);
    }
    if (!this.#list && this.#opensList(position)) this.#list = { bounds: [], depth: this.#depth };
    this.#beginValue(position);
  }

  #opensList(position: number): boolean {
    if (this.#utf8[position] !== OPEN_ARRAY || this.#keyStart === undefined) return false;
    return LIST_KEY_AND_COLON.test(decodeUtf8(this.#utf8, this.#keyStart, position));
  }

  /** Counts the value that follows the opening bracket or comma at `position`. */
  #beginValue(position: number): void {
    this.#keyStart = undefined;
    if (this.#list?.depth === this.#depth) {
      this.#list.bounds.push(position);
      this.#valuesInItem = 0;
      this.#source.checkEntryCount(++this.#items);
      return;
    }
    const values = this.#list ? ++this.#valuesInItem : ++this.#valuesOutsideLists;
    if (values > MAX_VALUES) {
      throw this.#source.overLimit("a part of the JSON is past the limit of 4,000,000 values");
    }
  }

  #close(position: number): void {
    if (this.#list?.depth === this.#depth) {
      if (this.#utf8[position] !== CLOSE_ARRAY) {
        throw brokenJson(this.#source, decodeUtf8(this.#utf8, 0, position));
      }
      this.#list.bounds.push(position);
      this.#lists.push(this.#list.bounds);
      this.#list = undefined;
    }
    this.#depth--;
  }
}

/** Where the string that opens at `start` ends, or the end of the text if it is never closed. */
function closingQuote(utf8: Uint8Array, start: number): number {
  let position = start + 1;
  while (position < utf8.length && utf8[position] !== QUOTE) {
    position += utf8[position] === BACKSLASH ? 2 : 1;
  }
  return position;
}
