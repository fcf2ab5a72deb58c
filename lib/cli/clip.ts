import { TuckError } from "../base/mod.ts";
import { type Clipboard, findClipboard } from "../clipboard/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import { InterruptedError, type InterruptSignal } from "../terminal/errors.ts";
import { explain } from "./failure.ts";
import { note, showStatus } from "./output.ts";

const SECONDS = 45;
const SIGNALS: readonly InterruptSignal[] = Deno.build.os === "windows"
  ? ["SIGINT"]
  : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

/** Copies a secret, counts down, and clears it. `what` names it for the person. */
export async function copyForAWhile(secret: string, what: string): Promise<void> {
  await using clip = new TimedClip();
  const { caveat } = await clip.copy(secret);
  note(`copied ${what}${caveat ? ` ${caveat}` : ""}; clearing in ${clip.seconds} seconds`);
  await clip.countDown();
}

/** A secret on the clipboard, which is cleared on time, on a signal and on disposal. */
export class TimedClip implements AsyncDisposable {
  readonly seconds: number;
  readonly #find: () => Clipboard;
  readonly #interrupt = new AbortController();
  #listening?: DisposableStack;
  #held?: {
    clipboard: Clipboard;
    secret: string;
    until: number;
    timer: ReturnType<typeof setTimeout>;
  };
  /** Copies and clears take turns, so that a late clear never wipes a newer copy. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(seconds: number = SECONDS, find: () => Clipboard = findClipboard) {
    this.seconds = seconds;
    this.#find = find;
  }

  copy(secret: string): Promise<Clipboard> {
    return this.#inTurn(async () => {
      const clipboard = this.#find();
      // Before the copy: a signal must not end the process with the secret still there.
      this.#listening ??= this.#listen();
      await clipboard.write(secret);
      clearTimeout(this.#held?.timer);
      // If this fails, disposal tries again and reports it.
      const timer = setTimeout(() => this.#clear().catch(() => {}), this.seconds * 1000);
      this.#held = { clipboard, secret, until: Date.now() + this.seconds * 1000, timer };
      return clipboard;
    });
  }

  /** Shows the time left until it is up. Ctrl-C cuts it short. */
  async countDown(): Promise<void> {
    const until = this.#held?.until;
    if (until === undefined) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      for (let left; (left = until - Date.now()) > 0;) {
        showStatus(`Clearing the clipboard in ${Math.ceil(left / 1000)} s; Ctrl-C clears it now`);
        const tick = new Promise((resume) => timer = setTimeout(resume, left % 1000 || 1000));
        await abortable(tick, this.#interrupt.signal);
      }
    } finally {
      clearTimeout(timer);
      await this.#clear();
      note("the clipboard no longer holds the secret");
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.#listening;
    await this.#clear().catch((error: unknown) => note(explain(error).message));
  }

  #clear(): Promise<void> {
    return this.#inTurn(async () => {
      if (!this.#held) return;
      const { clipboard, secret, timer } = this.#held;
      clearTimeout(timer);
      try {
        if (await clipboard.holds(secret)) await clipboard.write("");
      } catch (error) {
        throw new TuckError(`the clipboard may still hold the secret: ${explain(error).message}`);
      }
      this.#held = undefined;
    });
  }

  #inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(step);
    this.#turn = result.catch(() => {});
    return result;
  }

  #listen(): DisposableStack {
    const listeners = new DisposableStack();
    for (const signal of SIGNALS) {
      const listener = (): void => this.#interrupt.abort(new InterruptedError(signal));
      Deno.addSignalListener(signal, listener);
      listeners.defer(() => Deno.removeSignalListener(signal, listener));
    }
    return listeners;
  }
}
