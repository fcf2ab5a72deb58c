// What tuck says about the clipboard. It claims no more than lib/clipboard saw or did.

import { clearStatus, note, showStatus } from "../asking/mod.ts";
import { TuckError } from "../base/mod.ts";
import { ClipboardTimer, type Ending, type Route } from "../clipboard/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import { explain } from "./explain.ts";

const CAVEATS: Record<Route, string> = {
  system: "",
  tmux: " to tmux's buffer, and through the terminal if it allows that",
  terminal: " through the terminal, if it allows that",
};
const ASKED = "asked the terminal to empty its clipboard; a terminal does not confirm that";
const CLEARED: Record<Route, string> = {
  system: "cleared: the clipboard no longer holds the secret",
  tmux: `deleted tmux's buffer, and ${ASKED}`,
  terminal: ASKED,
};

/** Copies a secret, counts down, and clears it. `what` names it for the person. */
export async function copyForAWhile(secret: string, what: string): Promise<void> {
  await using clip = new TimedClip();
  note(`copied ${what}${await clip.copy(secret)}; clearing in ${clip.seconds} seconds`);
  await clip.countDown();
}

/** A secret on the clipboard, which is cleared on time, on a signal and on disposal. */
export class TimedClip implements AsyncDisposable {
  readonly #timer: ClipboardTimer;
  #expiry = Promise.withResolvers<Ending | undefined>();
  #failureReported = false;

  constructor(timer: ClipboardTimer = new ClipboardTimer()) {
    this.#timer = timer;
  }

  get seconds(): number {
    return this.#timer.seconds;
  }

  /**
   * Copies, and gives the words to put after "copied it", if any. `onFailure` hears of a clearing
   * that fails while nobody counts down.
   */
  async copy(secret: string, onFailure?: (error: TuckError) => void): Promise<string> {
    const expiry = Promise.withResolvers<Ending | undefined>();
    expiry.promise.catch((error: unknown) => onFailure?.(stillHeld(error)));
    const route = await this.#timer.copy(secret, expiry.resolve);
    this.#expiry = expiry;
    return CAVEATS[route];
  }

  /**
   * Shows the time left until the copy ends, and says how it did. Gives `undefined` then, or else
   * the value of `sooner` if that comes first, with the copy still there.
   */
  async countDown<T = never>(
    advice = "Ctrl-C clears it now",
    sooner: Promise<T> = new Promise(() => {}),
  ): Promise<T | undefined> {
    const { until, signal } = this.#timer;
    if (until === undefined) return undefined;
    const show = (): void => {
      const left = Math.max(0, Math.ceil((until - Date.now()) / 1000));
      showStatus(`Clearing the clipboard in ${left} s; ${advice}`);
    };
    using stack = new DisposableStack();
    stack.defer(clearStatus);
    stack.adopt(setInterval(show, 1000), clearInterval);
    show();
    const expired = this.#expiry.promise.catch(() => undefined).then((ending) => ({ ending }));
    const first = await abortable(
      Promise.race([expired, sooner.then((value) => ({ value }))]),
      signal,
    );
    if ("value" in first) return first.value;
    if (first.ending) tell(first.ending);
    else await this.clear();
  }

  /** Ends the copy now, if there is one, and says how. */
  async clear(): Promise<void> {
    try {
      const ending = await this.#timer.clear();
      if (ending) tell(ending);
    } catch (error) {
      this.#failureReported = true;
      throw stillHeld(error);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.#timer;
    if (this.#failureReported) return;
    await this.clear().catch((error: TuckError) => note(error.message));
  }
}

function tell({ how, route }: Ending): void {
  if (how === "cleared") note(CLEARED[route]);
  else if (how === "replaced") note("the clipboard no longer holds the secret");
  else note("a later tuck has copied to the clipboard, and will clear it");
}

function stillHeld(error: unknown): TuckError {
  return new TuckError(`the clipboard may still hold the secret: ${explain(error).message}`, {
    hint: "copy something else over it",
  });
}
