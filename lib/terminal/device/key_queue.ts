import { abortable } from "../abortable.ts";
import { EndOfInputError } from "../errors.ts";
import { type Key, KeyDecoder } from "../keys/mod.ts";
import type { TerminalDevice } from "./device.ts";

const ESCAPE_TIMEOUT_MS = 50;
// Unlike a lone ESC, half a sequence, character or paste is never a key, so we wait much longer
// for the rest.
const FRAGMENT_TIMEOUT_MS = 1000;
const MAX_QUEUED_BYTES = 64 * 1024;

/** The keys typed and not yet used. It outlives each prompt, to keep type-ahead for the next. */
export class KeyQueue {
  /** Milliseconds after which a lone ESC is the Escape key. */
  escapeTimeout = ESCAPE_TIMEOUT_MS;
  readonly #device: TerminalDevice;
  readonly #onKeys: () => void;
  readonly #decoder = new KeyDecoder();
  #keys: Key[] = [];
  #queuedBytes = 0;
  #end?: { cause?: unknown };
  #listening?: AbortController;
  #reading = false;
  #flushTimer?: ReturnType<typeof setTimeout>;
  #change = Promise.withResolvers<void>();

  /** `onKeys` is called when keys have been added. */
  constructor(device: TerminalDevice, onKeys: () => void) {
    this.#device = device;
    this.#onKeys = onKeys;
  }

  /** The keys that are waiting, oldest first. */
  get waiting(): readonly Key[] {
    return this.#keys;
  }

  /** Starts to collect keys. */
  start(): void {
    this.#listening = new AbortController();
    this.#end = undefined;
    this.#scheduleFlush();
    this.#fill();
  }

  /** Leaves further input to whoever reads next. */
  stop(): void {
    this.#listening?.abort();
    this.#listening = undefined;
    clearTimeout(this.#flushTimer);
  }

  /** Drops the first `count` keys. */
  discard(count: number): void {
    for (const key of this.#keys.splice(0, count)) this.#queuedBytes -= key.raw.length;
    this.#fill();
  }

  /** The next key, or `undefined` at the end of the input. */
  async take(signal: AbortSignal): Promise<Key | undefined> {
    signal.throwIfAborted();
    while (this.#keys.length === 0 && !this.#end) await abortable(this.#change.promise, signal);
    const key: Key | undefined = this.#keys[0];
    if (!key && this.#end?.cause) throw new EndOfInputError("", this.#end);
    this.discard(1);
    return key;
  }

  async #fill(): Promise<void> {
    if (this.#reading) return;
    this.#reading = true;
    while (this.#listening && !this.#end && this.#queuedBytes < MAX_QUEUED_BYTES) {
      const { signal } = this.#listening;
      let chunk: Uint8Array | null = null;
      try {
        chunk = await this.#device.read(signal);
        if (!chunk) this.#end = {};
      } catch (cause) {
        if (signal.aborted) continue;
        this.#end = { cause };
      }
      this.#add(chunk?.length ? this.#decoder.push(chunk) : this.#decoder.flush());
      this.#scheduleFlush();
    }
    this.#reading = false;
  }

  #scheduleFlush(): void {
    clearTimeout(this.#flushTimer);
    const { holding } = this.#decoder;
    // While the queue is full we do not read, so the rest of a sequence may be waiting unread.
    if (holding === "nothing" || !this.#listening || this.#queuedBytes >= MAX_QUEUED_BYTES) return;
    const wait = holding === "escape" ? this.escapeTimeout : FRAGMENT_TIMEOUT_MS;
    if (wait === 0) this.#add(this.#decoder.flush());
    else this.#flushTimer = setTimeout(() => this.#add(this.#decoder.flush()), wait);
  }

  #add(keys: Key[]): void {
    this.#keys = this.#keys.concat(keys);
    for (const key of keys) this.#queuedBytes += key.raw.length;
    this.#change.resolve();
    this.#change = Promise.withResolvers();
    this.#onKeys();
  }
}
