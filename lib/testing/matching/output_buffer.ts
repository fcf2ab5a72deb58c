import { type Alternative, findFirst, type Match } from "./patterns.ts";

// Up to this length, searching all the unread text after every read costs next to nothing.
const CHEAP_SEARCH_LENGTH = 16_384;

/** The latest output, and how much of it is unread. It keeps between `size` and twice that. */
export class OutputBuffer {
  #size: number;
  #recent = "";
  #unread = "";
  #dropped = 0;

  constructor(size: number) {
    this.#size = size;
  }

  get recent(): string {
    return this.#recent;
  }

  get unread(): string {
    return this.#unread;
  }

  /** How much was dropped unread since the last match. */
  get dropped(): number {
    return this.#dropped;
  }

  /** The already consumed start of the line in which the unread text begins. */
  get lead(): string {
    const end = Math.max(0, this.#recent.length - this.#unread.length);
    const consumed = this.#recent.slice(Math.max(0, end - CHEAP_SEARCH_LENGTH), end);
    return consumed.slice(consumed.lastIndexOf("\n") + 1);
  }

  /** Whether a search can be put off, so that a flood is not searched again for each read. */
  get searchCanWait(): boolean {
    return this.#unread.length > CHEAP_SEARCH_LENGTH && this.#unread.length <= 2 * this.#size;
  }

  append(text: string): void {
    this.#recent += text;
    this.#unread += text;
  }

  /** Drops old text. Doing so only at twice the size keeps the copying linear. */
  trim(): void {
    if (this.#recent.length > 2 * this.#size) this.#recent = this.#recent.slice(-this.#size);
    if (this.#unread.length <= 2 * this.#size) return;
    this.#dropped += this.#unread.length - this.#size;
    this.#unread = this.#unread.slice(-this.#size);
  }

  /** Finds the earliest alternative, and consumes the text up to its end. */
  take(alternatives: readonly Alternative[]): Match | undefined {
    const match = findFirst(alternatives, this.#unread);
    if (match) this.consume(match.before.length + match.text.length);
    return match;
  }

  takeAll(): string {
    const all = this.#unread;
    this.consume(all.length);
    return all;
  }

  consume(length: number): void {
    this.#unread = this.#unread.slice(length);
    this.#dropped = 0;
  }
}
