// Copying, as the person sees it: the countdown and the messages. A message claims only what
// lib/clipboard could confirm.

import { foregroundKeyboard } from "../../asking/keyboard.ts";
import { clearStatus, note, showStatus } from "../../asking/mod.ts";
import { canRedraw, steadyNow, TuckError } from "../../base/mod.ts";
import {
  ClipboardTimer,
  type CopyOutcome,
  type Route,
  startBackgroundTimer,
} from "../../clipboard/mod.ts";
import { abortable } from "../../terminal/abortable.ts";
import { explain } from "../explain.ts";
import { BACKGROUND_TIMER } from "../flags.ts";
import { KeyWatch } from "./key_watch.ts";

/**
 * When tuck exits and leaves the clearing to a background process.
 *
 * - `now`: at once, as the person asked.
 * - `if-safe`: at once, unless the copy went through the terminal. That may close when tuck exits,
 *   and nothing could clear the copy then.
 * - `on-key`: if the person presses q during the countdown.
 */
export type Detach = "now" | "if-safe" | "on-key";

/** Ctrl-Z is one of them, because a stopped tuck would never clear the clipboard. */
const DETACH_KEYS = ["q", "ctrl+z"];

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
      const left = Math.max(0, Math.ceil((expiresAt - steadyNow()) / 1000));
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

  /** Returns once the current copy, if any, is cleared, or a background process will clear it. */
  async finish(detach: Detach): Promise<void> {
    const { route } = this.#timer;
    if (route === undefined) return;
    const atOnce = detach === "now" || (detach === "if-safe" && route !== "terminal");
    if (!atOnce && !await this.#countDownUntilKey()) return;
    if (!await this.#detach()) await this.countDown();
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

  /** Counts down, and gives true as soon as the person asks for the shell back. */
  async #countDownUntilKey(): Promise<true | undefined> {
    // A script's `tuck … &` is in the foreground too, but its stdin is not the terminal.
    const terminal = Deno.stdin.isTerminal() && canRedraw() && foregroundKeyboard();
    if (!terminal) return await this.countDown();
    await using keys = new KeyWatch(terminal, DETACH_KEYS);
    return await this.countDown("Ctrl-C clears it now, q gives the shell back", keys.pressed);
  }

  /** Hands the copy to a background process. If that fails, it says why and gives false. */
  async #detach(): Promise<boolean> {
    const { route, signal } = this.#timer;
    try {
      await this.#timer.handOver((copy) => startBackgroundTimer(BACKGROUND_TIMER, copy, signal));
    } catch (error) {
      if (!(error instanceof TuckError)) throw error;
      note(`${error.message}, so tuck stays to clear the clipboard`);
      return false;
    }
    if (route === "terminal") {
      note("keep this terminal open until then: only it can clear the copy");
    }
    return true;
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
