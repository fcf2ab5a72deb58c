import { abortable } from "../abortable.ts";
import { InterruptedError, type InterruptSignal, NoTerminalError } from "../errors.ts";
import { chordOf, type Key } from "../keys/mod.ts";
import type { DeviceEvent, TerminalDevice } from "./device.ts";
import { KeyQueue } from "./key_queue.ts";

// Milliseconds. Work that is done sooner leaves the keys in their order.
const PATIENCE = 100;

/** A claim on raw mode, with whatever else it changes about the terminal. */
export interface Hold {
  /** Called at the start, and again when the program continues after a stop. */
  enter?(): void;
  /** Undoes `enter`, on every way out. */
  leave?(): void;
}

/** Raw mode, held until it is disposed. */
export interface RawMode extends Disposable {
  /**
   * Aborts with an {@linkcode InterruptedError} on SIGINT, SIGTERM, SIGHUP or SIGQUIT, and on a
   * Ctrl-C that no prompt is there to read. The terminal is already restored by then, and prompts
   * reject with the same error until this is disposed.
   */
  readonly signal: AbortSignal;
}

/** Why the window must be drawn again: it changed size, or the program was stopped for a while. */
export type RedrawReason = "resize" | "resume";

/** What can end the wait for a prompt's hook. */
export interface Attention {
  /** Whether a key interrupts the prompt. */
  interrupts: (key: Key) => boolean;
  /** The key that the hook was given, which counts as unread. */
  held?: Key;
  /** Ends the wait by rejecting with the signal's reason. */
  signal?: AbortSignal;
}

/** The one owner of a terminal's mode and keys. */
export class Keyboard {
  /** Who wants to know when to draw again. */
  readonly redrawListeners = new Set<(reason: RedrawReason) => void>();
  readonly #device: TerminalDevice;
  readonly #queue: KeyQueue;
  #holds: Hold[] = [];
  #interruption = new AbortController();
  #watcher?: Disposable;
  #unreadTimer?: ReturnType<typeof setTimeout>;
  #isRaw = false;
  #readers = 0;
  #resumedAlready = false;

  constructor(device: TerminalDevice) {
    this.#device = device;
    this.#queue = new KeyQueue(device, () => this.#obeyUnreadKeys());
  }

  /** Whether a key can be had without waiting. */
  get hasKeys(): boolean {
    return this.#queue.waiting.length > 0;
  }

  /** Keeps the terminal raw until the result is disposed. Holds nest. */
  hold(hold: Hold): RawMode {
    if (!this.#device.interactive) throw new NoTerminalError("the input is not a terminal");
    if (this.#holds.length === 0) this.#open();
    this.#holds.push(hold);
    if (this.#isRaw) hold.enter?.();
    return { signal: this.#interruption.signal, [Symbol.dispose]: () => this.#release(hold) };
  }

  /** Yields keys until the input ends. */
  async *keys(
    hold: Hold,
    options: { signal?: AbortSignal; escapeTimeout?: number; suspend?: boolean | (() => void) },
  ): AsyncGenerator<Key> {
    const { signal, escapeTimeout, suspend = true } = options;
    using raw = this.hold(hold);
    const stop = signal ? AbortSignal.any([signal, raw.signal]) : raw.signal;
    const usualTimeout = this.#queue.escapeTimeout;
    this.#queue.escapeTimeout = escapeTimeout ?? usualTimeout;
    this.#readers++;
    try {
      for (let key; (key = await this.#queue.take(stop));) {
        if (suspend && this.#suspends(key)) {
          if (suspend !== true) suspend();
          this.#suspend();
        } else yield key;
      }
    } finally {
      this.#readers--;
      this.#queue.escapeTimeout = usualTimeout;
    }
  }

  /** Waits for work in raw mode, during which signals, interrupt keys and Ctrl-Z still act. */
  async attend<T>(work: Promise<T>, { interrupts, held, signal }: Attention): Promise<T> {
    const pressed = new AbortController();
    const stop = AbortSignal.any([pressed.signal, this.#interruption.signal, signal ?? []].flat());
    const readers = this.#readers;
    const timer = setInterval(() => {
      // The work may be asking a question of its own.
      if (this.#readers > readers) return;
      if ((held && interrupts(held)) || this.#skipToUrgentKey(interrupts)) {
        pressed.abort(new InterruptedError());
      }
    }, PATIENCE);
    try {
      return await abortable(work, stop);
    } finally {
      clearInterval(timer);
    }
  }

  /** Tells every listener to draw again. */
  redraw(reason: RedrawReason): void {
    for (const listener of this.redrawListeners) listener(reason);
  }

  #open(): void {
    this.#interruption = new AbortController();
    // Signals are caught first, so that there is no moment when one leaves the terminal raw.
    this.#watcher = this.#device.watch?.((event) => this.#handle(event));
    try {
      this.#enter();
    } catch (cause) {
      this.#close();
      throw new NoTerminalError("the terminal cannot be put in raw mode", { cause });
    }
    this.#queue.start();
  }

  #close(): void {
    this.#queue.stop();
    this.#leave();
    this.#watcher?.[Symbol.dispose]();
    this.#watcher = undefined;
  }

  #release(hold: Hold): void {
    if (!this.#holds.includes(hold)) return;
    this.#holds = this.#holds.filter((other) => other !== hold);
    if (this.#isRaw) hold.leave?.();
    clearTimeout(this.#unreadTimer);
    if (this.#holds.length === 0) this.#close();
    // The prompt that just ended may have left a Ctrl-C behind.
    else this.#unreadTimer = setTimeout(() => this.#obeyUnreadKeys());
  }

  #enter(): void {
    this.#device.setRaw?.(true);
    this.#isRaw = true;
    for (const hold of this.#holds) hold.enter?.();
  }

  #leave(): void {
    if (!this.#isRaw) return;
    this.#isRaw = false;
    for (const hold of this.#holds.toReversed()) hold.leave?.();
    try {
      this.#device.setRaw?.(false);
    } catch {
      // After a hang-up there is no terminal left to restore.
    }
  }

  #handle(event: DeviceEvent): void {
    if (event === "exit") this.#close();
    else if (event === "resize") this.redraw("resize");
    else if (event !== "resume") this.#interrupt(event);
    else if (this.#resumedAlready) this.#resumedAlready = false;
    else this.#resume();
  }

  #interrupt(signal: InterruptSignal): void {
    this.#close();
    this.#interruption.abort(new InterruptedError(signal));
  }

  #suspends(key: Key): boolean {
    return this.#device.suspend !== undefined && chordOf(key) === "ctrl+z";
  }

  #suspend(): void {
    this.#leave();
    this.#device.suspend!();
    this.#resumedAlready = true;
    this.#resume();
  }

  #resume(): void {
    try {
      this.#enter();
    } catch {
      return this.#interrupt("SIGHUP");
    }
    this.redraw("resume");
  }

  /** Between prompts, Ctrl-C and Ctrl-Z act at once. */
  #obeyUnreadKeys(): void {
    if (this.#readers > 0 || !this.#isRaw) return;
    if (this.#skipToUrgentKey((key) => chordOf(key) === "ctrl+c")) this.#interrupt("SIGINT");
  }

  /** Obeys a waiting Ctrl-Z, or says that a key interrupts. As on a tty, both drop the type-ahead. */
  #skipToUrgentKey(interrupts: (key: Key) => boolean): boolean {
    const keys = this.#queue.waiting;
    const index = keys.findIndex((key) => interrupts(key) || this.#suspends(key));
    if (index < 0) return false;
    const suspends = this.#suspends(keys[index]);
    this.#queue.discard(index + 1);
    if (suspends) this.#suspend();
    return !suspends;
  }
}
