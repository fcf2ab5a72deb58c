// Copying, as the person sees it: the countdown and the messages. A message claims only what
// lib/clipboard could confirm.

import { clearStatus, note, showStatus } from "../asking/mod.ts";
import { TuckError } from "../base/mod.ts";
import { ClipboardTimer, type CopyOutcome, type Route } from "../clipboard/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import { explain } from "./explain.ts";

const CAVEATS: Record<Route, string> = {
  system: "",
  tmux: " to tmux's buffer, and through the terminal if it allows that",
  terminal: " through the terminal, if it allows that",
};
const ASKED_TERMINAL =
  "asked the terminal to empty its clipboard; a terminal does not confirm that";
const CLEARED: Record<Route, string> = {
  system: "cleared: the clipboard no longer holds the secret",
  tmux: `deleted tmux's buffer, and ${ASKED_TERMINAL}`,
  terminal: ASKED_TERMINAL,
};

/** Copies a secret, counts down, and clears it. `what` names it for the person. */
export async function copyWithCountdown(secret: string, what: string): Promise<void> {
  await using clip = new ClipboardCountdown();
  note(`copied ${what}${await clip.copy(secret)}; clearing in ${clip.seconds} seconds`);
  await clip.countDown();
}

/** A secret on the clipboard, which is cleared on time, on a signal and on disposal. */
export class ClipboardCountdown implements AsyncDisposable {
  readonly #timer = new ClipboardTimer();
  #expiry = Promise.withResolvers<CopyOutcome | undefined>();
  #failureReported = false;

  get seconds(): number {
    return this.#timer.seconds;
  }

  /**
   * Copies a secret.
   *
   * @param onFailure called if the time runs out and clearing fails. The viewer needs this, since
   * it does not call `countDown` while it is open.
   * @returns a caveat to append to "copied X", or "" for the system's clipboard.
   */
  async copy(secret: string, onFailure?: (error: TuckError) => void): Promise<string> {
    const expiry = Promise.withResolvers<CopyOutcome | undefined>();
    expiry.promise.catch((error: unknown) => onFailure?.(notClearedError(error)));
    const route = await this.#timer.copy(secret, expiry.resolve);
    this.#expiry = expiry;
    return CAVEATS[route];
  }

  /**
   * Shows the time left, and reports what became of the copy when it runs out.
   *
   * @param sooner ends the countdown early, and leaves the secret on the clipboard.
   * @returns the value of `sooner`, or `undefined` if the time ran out first.
   */
  async countDown<T = never>(
    advice = "Ctrl-C clears it now",
    sooner: Promise<T> = new Promise(() => {}),
  ): Promise<T | undefined> {
    const { expiresAt, signal } = this.#timer;
    if (expiresAt === undefined) return undefined;
    const show = (): void => {
      const left = Math.max(0, Math.ceil((expiresAt - Date.now()) / 1000));
      showStatus(`Clearing the clipboard in ${left} s; ${advice}`);
    };
    using stack = new DisposableStack();
    stack.defer(clearStatus);
    stack.adopt(setInterval(show, 1000), clearInterval);
    show();
    const expired = this.#expiry.promise.catch(() => undefined).then((outcome) => ({ outcome }));
    const first = await abortable(
      Promise.race([expired, sooner.then((value) => ({ value }))]),
      signal,
    );
    if ("value" in first) return first.value;
    if (first.outcome) noteOutcome(first.outcome);
    else await this.clear();
  }

  /** Clears the current copy now, if there is one, and reports the outcome. */
  async clear(): Promise<void> {
    try {
      const outcome = await this.#timer.clear();
      if (outcome) noteOutcome(outcome);
    } catch (error) {
      this.#failureReported = true;
      throw notClearedError(error);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.#timer;
    if (this.#failureReported) return;
    await this.clear().catch((error: TuckError) => note(error.message));
  }
}

function noteOutcome({ how, route }: CopyOutcome): void {
  if (how === "cleared") note(CLEARED[route]);
  else if (how === "replaced") note("the clipboard no longer holds the secret");
  else note("a later tuck has copied to the clipboard, and will clear it");
}

function notClearedError(error: unknown): TuckError {
  return new TuckError(`the clipboard may still hold the secret: ${explain(error).message}`, {
    hint: "copy something else over it",
  });
}
