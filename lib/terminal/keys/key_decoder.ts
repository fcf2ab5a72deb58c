import type { Key } from "./key.ts";
import { matchesAt, parseKey, PASTE_END, PASTE_START } from "./parse_key.ts";

const CR = 0x0d;
const LF = 0x0a;
const ESC = 0x1b;
// A longer paste comes out in pieces, so that one without an end takes bounded memory.
const PASTE_PIECE = 64 * 1024;
const PASTE_WINDOW = PASTE_PIECE + PASTE_END.length;

/** Turns bytes into keys. However the bytes are chunked, the keys are the same. */
export class KeyDecoder {
  #held: Uint8Array = new Uint8Array();
  #afterReturn = false;

  /** What the bytes held back could be: the Escape key, or only the start of something longer. */
  get holding(): "nothing" | "escape" | "fragment" {
    if (this.#held.length === 0) return "nothing";
    return this.#held.every((byte) => byte === ESC) ? "escape" : "fragment";
  }

  /** The keys that this chunk completes. */
  push(chunk: Uint8Array): Key[] {
    const joined = new Uint8Array(this.#held.length + chunk.length);
    joined.set(this.#held);
    joined.set(chunk, this.#held.length);
    this.#held = joined;
    return this.#decode(false);
  }

  /** The keys in whatever was held back, now that no more is coming. */
  flush(): Key[] {
    return this.#decode(true);
  }

  #decode(flush: boolean): Key[] {
    const keys: Key[] = [];
    for (let key = this.#next(flush); key; key = this.#next(flush)) {
      // Network terminals send Enter as CR LF or CR NUL, which must not answer two prompts.
      const isRestOfEnter = this.#afterReturn && (key.raw[0] === LF || key.raw[0] === 0);
      this.#afterReturn = key.raw[0] === CR;
      if (!isRestOfEnter) keys.push(key);
    }
    return keys;
  }

  #next(flush: boolean): Key | undefined {
    const overflows = this.#held.length > PASTE_WINDOW;
    const parsed = parseKey(this.#held.subarray(0, PASTE_WINDOW), { flush: flush && !overflows });
    if (parsed) {
      this.#held = this.#held.subarray(parsed.length);
      return parsed.key;
    }
    return overflows && matchesAt(this.#held, PASTE_START, 0) ? this.#cutPaste() : undefined;
  }

  /** Cuts one piece off a long paste, between characters, and marks the rest as a new paste. */
  #cutPaste(): Key {
    let cut = PASTE_PIECE;
    while (cut > PASTE_PIECE - 3 && (this.#held[cut] & 0xc0) === 0x80) cut--;
    const { key } = parseKey(this.#held.subarray(0, cut), { flush: true })!;
    this.#held = this.#held.subarray(cut - PASTE_START.length);
    this.#held.set(PASTE_START);
    return key;
  }
}
