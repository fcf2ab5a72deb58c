// Hides secrets in a stream of bytes, wherever its chunks happen to end.

import { concat } from "../base/mod.ts";

const encoder = new TextEncoder();
/** Of one length, so that the secret's does not show. */
const MASK = encoder.encode("********");
/** A shorter line of a secret, such as a brace in JSON, would be masked all over a log. */
const LEAST_LINE_LENGTH = 8;

/** Where a secret begins and ends, counted from the start of the stream. */
type Span = [start: number, end: number];

/** Masks one stream. It holds back only bytes that more output could still make into a secret. */
export class Masker {
  /** The secrets that it has masked so far. */
  readonly found: Set<string> = new Set();
  /** A search for each spelling, with the secret that it spells. */
  readonly #searches: [search: Search, secret: string][];
  /** The end of the stream so far, which has not been given out. */
  #held: Uint8Array = new Uint8Array();
  /** The secrets that were found in it. */
  #spans: Span[] = [];
  #length = 0;

  constructor(secrets: readonly string[]) {
    this.#searches = [...new Set(secrets)].flatMap((secret) =>
      spellings(secret).map((text): [Search, string] => [new Search(encoder.encode(text)), secret])
    );
  }

  /** What can be shown once `chunk` has arrived. */
  push(chunk: Uint8Array): Uint8Array {
    let undecided = 0;
    for (const [search, secret] of this.#searches) {
      const spansBefore = this.#spans.length;
      undecided = Math.max(undecided, search.scan(chunk, this.#length, this.#spans));
      if (this.#spans.length > spansBefore) this.found.add(secret);
    }
    this.#held = concat([this.#held, chunk]);
    this.#length += chunk.length;
    return this.#release(this.#length - undecided);
  }

  /** What is left at the end of the stream. */
  flush(): Uint8Array {
    return this.#release(this.#length);
  }

  /** Gives out what comes before `limit`. Secrets that overlap share one mask. */
  #release(limit: number): Uint8Array {
    const offset = this.#length - this.#held.length;
    const parts: Uint8Array[] = [];
    let next = offset;
    for (const [start, end] of this.#spans.sort(([a], [b]) => a - b)) {
      if (start >= limit) break;
      if (start >= next) parts.push(this.#held.subarray(next - offset, start - offset), MASK);
      next = Math.max(next, end);
    }
    this.#spans = this.#spans.filter(([start]) => start >= limit);
    limit = Math.max(limit, next);
    parts.push(this.#held.subarray(next - offset, limit - offset));
    this.#held = this.#held.subarray(limit - offset);
    return concat(parts);
  }
}

/** A secret as programs print it: whole, trimmed, a line at a time, in JSON and in a URL. */
function spellings(secret: string): string[] {
  const whole = secret.trim().toWellFormed();
  const lines = whole.split("\n").map((line) => line.trim())
    .filter((line) => line.length >= LEAST_LINE_LENGTH);
  const escaped = [...jsonSpellings(whole), ...urlSpellings(whole)];
  return whole === "" ? [] : [...new Set([whole, ...lines, ...escaped])];
}

/** As `JSON.stringify` writes it, and as Python's `json.dumps` does, in ASCII. */
function jsonSpellings(text: string): string[] {
  const json = JSON.stringify(text).slice(1, -1);
  return [json, json.replace(/[^ -~]/g, (unit) => `\\u${hex(unit).padStart(4, "0")}`)];
}

/** As JavaScript's three encoders write it, and Python's `quote` and `urlencode`. */
function urlSpellings(text: string): string[] {
  const component = encodeURIComponent(text);
  const strict = component.replace(/[!'()*]/g, (mark) => `%${hex(mark).toUpperCase()}`);
  const form = strict.replaceAll("%20", "+");
  // URLSearchParams differs from `urlencode` in these two characters.
  const searchParams = form.replaceAll("%2A", "*").replaceAll("~", "%7E");
  return [component, encodeURI(text), searchParams, strict, strict.replaceAll("%2F", "/"), form];
}

function hex(character: string): string {
  return character.charCodeAt(0).toString(16);
}

/** Knuth, Morris and Pratt's search, which never goes back and so can stop at any byte. */
class Search {
  readonly #wanted: Uint8Array;
  /** For each length of match, the longest shorter one that ends at the same place. */
  readonly #shorter: Uint32Array;
  #matched = 0;

  constructor(wanted: Uint8Array) {
    this.#wanted = wanted;
    this.#shorter = new Uint32Array(wanted.length + 1);
    for (let i = 1; i < wanted.length; i++) {
      this.#shorter[i + 1] = this.#extend(this.#shorter[i], wanted[i]);
    }
  }

  /** Adds the matches to `spans`, and says how many bytes at the end could begin another. */
  scan(chunk: Uint8Array, offset: number, spans: Span[]): number {
    const wanted = this.#wanted;
    let matched = this.#matched;
    for (let i = 0; i < chunk.length; i++) {
      if (matched === 0 && (i = chunk.indexOf(wanted[0], i)) < 0) break;
      matched = this.#extend(matched, chunk[i]);
      if (matched < wanted.length) continue;
      spans.push([offset + i + 1 - matched, offset + i + 1]);
      matched = this.#shorter[matched];
    }
    return this.#matched = matched;
  }

  #extend(matched: number, byte: number): number {
    while (matched > 0 && this.#wanted[matched] !== byte) matched = this.#shorter[matched];
    return this.#wanted[matched] === byte ? matched + 1 : 0;
  }
}
