import { abortable } from "../abortable.ts";
import { InterruptedError, type InterruptSignal, NoTerminalError } from "../errors.ts";
import { chordOf, type Key } from "../keys/mod.ts";
import type { DeviceEvent, TerminalDevice } from "./device.ts";
import { KeyQueue } from "./key_queue.ts";

// How often to look for Ctrl-C and Ctrl-Z while a hook runs. A hook that is done sooner is never
// interrupted, so quick hooks see the keys in the order typed.
const URGENT_KEY_POLL_MS = 100;

/** What else a user of raw mode changes about the terminal, such as the alternate screen. */
export interface RawModeHooks {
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
export interface HookWaitOptions {
  /** Whether a key interrupts the prompt. */
  interrupts: (key: Key) => boolean;
  /** The key that was passed to the hook. If it is an interrupt key, it interrupts a slow hook. */
  held?: Key;
  /** Ends the wait by rejecting with the signal's reason. */
  signal?: AbortSignal;
}

/** Owns a terminal's raw mode and its queue of keys. All prompts on the terminal share one. */
export class Keyboard {
  /** Called when the window must be drawn again. */
  readonly redrawListeners = new Set<(reason: RedrawReason) => void>();
  readonly #device: TerminalDevice;
  readonly #queue: KeyQueue;
  #holds: RawModeHooks[] = [];
  #interruption = new AbortController();
  #watcher?: Disposable;
  #urgentKeyTimer?: ReturnType<typeof setTimeout>;
  #isRaw = false;
  /** How many `keys` generators are running. */
  #readers = 0;
  /** Set after Ctrl-Z, when we have already resumed and the SIGCONT is still to be reported. */
  #resumedAlready = false;

  constructor(device: TerminalDevice) {
    this.#device = device;
    this.#queue = new KeyQueue(device, () => this.#handleUrgentKeys());
  }

  /** Whether a key can be had without waiting. */
  get hasKeys(): boolean {
    return this.#queue.waiting.length > 0;
  }

  /** Keeps the terminal raw until the result is disposed. Holds nest. */
  hold(hold: RawModeHooks): RawMode {
    if (!this.#device.interactive) throw new NoTerminalError("the input is not a terminal");
    if (this.#holds.length === 0) this.#open();
    this.#holds.push(hold);
    if (this.#isRaw) hold.enter?.();
    return { signal: this.#interruption.signal, [Symbol.dispose]: () => this.#release(hold) };
  }

  /** Yields keys until the input ends. */
  async *keys(
    hold: RawModeHooks,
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

  /** Waits for a prompt's hook. Signals, interrupt keys and Ctrl-Z still work meanwhile. */
  async awaitHook<T>(work: Promise<T>, { interrupts, held, signal }: HookWaitOptions): Promise<T> {
    const pressed = new AbortController();
    const stop = AbortSignal.any([pressed.signal, this.#interruption.signal, signal ?? []].flat());
    const readers = this.#readers;
    const timer = setInterval(() => {
      // The hook has opened a prompt of its own, and the keys belong to that.
      if (this.#readers > readers) return;
      const key = held && interrupts(held) ? held : this.#skipToUrgentKey(interrupts);
      if (key) pressed.abort(new InterruptedError("SIGINT", chordOf(key)));
    }, URGENT_KEY_POLL_MS);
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
      this.#enterRaw();
    } catch (cause) {
      this.#close();
      throw new NoTerminalError("the terminal cannot be put in raw mode", { cause });
    }
    this.#queue.start();
  }

  #close(): void {
    this.#queue.stop();
    this.#leaveRaw();
    this.#watcher?.[Symbol.dispose]();
    this.#watcher = undefined;
  }

  #release(hold: RawModeHooks): void {
    if (!this.#holds.includes(hold)) return;
    this.#holds = this.#holds.filter((other) => other !== hold);
    if (this.#isRaw) hold.leave?.();
    clearTimeout(this.#urgentKeyTimer);
    if (this.#holds.length === 0) this.#close();
    // A Ctrl-C may be waiting behind the keys that the last prompt read.
    else this.#urgentKeyTimer = setTimeout(() => this.#handleUrgentKeys());
  }

  #enterRaw(): void {
    this.#device.setRaw?.(true);
    this.#isRaw = true;
    for (const hold of this.#holds) hold.enter?.();
  }

  #leaveRaw(): void {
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
    else if (event === "resume") this.#handleResume();
    else this.#interrupt(event);
  }

  #handleResume(): void {
    if (this.#resumedAlready) this.#resumedAlready = false;
    else this.#resume();
  }

  /** Without a signal, the cause is Ctrl-C. */
  #interrupt(signal?: InterruptSignal): void {
    this.#close();
    this.#interruption.abort(new InterruptedError(signal));
  }

  #suspends(key: Key): boolean {
    return this.#device.suspend !== undefined && chordOf(key) === "ctrl+z";
  }

  #suspend(): void {
    this.#leaveRaw();
    this.#device.suspend!();
    this.#resumedAlready = true;
    this.#resume();
  }

  #resume(): void {
    try {
      this.#enterRaw();
    } catch {
      return this.#interrupt("SIGHUP");
    }
    this.redraw("resume");
  }

  /** Between prompts, Ctrl-C and Ctrl-Z act at once. */
  #handleUrgentKeys(): void {
    if (this.#readers > 0 || !this.#isRaw) return;
    if (this.#skipToUrgentKey((key) => chordOf(key) === "ctrl+c")) this.#interrupt();
  }

  /**
   * Looks in the queue for Ctrl-Z or an interrupt key, and drops the keys before it, as a tty does.
   * It suspends on Ctrl-Z, and returns an interrupt key.
   */
  #skipToUrgentKey(interrupts: (key: Key) => boolean): Key | undefined {
    const keys = this.#queue.waiting;
    const index = keys.findIndex((key) => interrupts(key) || this.#suspends(key));
    if (index < 0) return undefined;
    const key = keys[index];
    this.#queue.discard(index + 1);
    if (!this.#suspends(key)) return key;
    this.#suspend();
  }
}
