import { steadyNow, TuckError } from "../base/mod.ts";
import { InterruptedError } from "../terminal/errors.ts";
import { type Claim, claim, existingClaim } from "./claim.ts";
import type { Clipboard, Route } from "./clipboard.ts";
import { findClipboard } from "./find.ts";
import { systemOf } from "./system.ts";

/**
 * What became of a copy.
 *
 * - `cleared`: tuck emptied the clipboard, or asked the terminal to.
 * - `replaced`: the clipboard already held something else.
 * - `superseded`: a later tuck has copied to the clipboard, and will clear it itself.
 */
export interface CopyOutcome {
  readonly how: "cleared" | "replaced" | "superseded";
  readonly route: Route;
}

/** Options of a {@linkcode ClipboardTimer}. */
export interface ClipboardTimerOptions {
  /** How long a copy stays. Default 45. */
  seconds?: number;
  find?: () => Promise<Clipboard>;
  /** Where processes tell each other whose copy is the latest. */
  claimFolder?: string;
}

/** All that another process needs to clear a copy. It travels as JSON. */
export interface HandedCopy {
  readonly secret: string;
  readonly route: Route;
  readonly ownCopy?: string;
  readonly claimId?: string;
  readonly verified: boolean;
  /** By the wall clock, since each process has a steady clock of its own. */
  readonly expiresAt: number;
}

/** Is given the promise of clearing a copy whose time is up. */
type OnExpiry = (clearing: Promise<CopyOutcome | undefined>) => void;

interface ActiveCopy {
  readonly clipboard: Clipboard;
  readonly secret: string;
  readonly claim?: Claim;
  /** Whether the secret was read back. If not, reading something else later proves nothing. */
  readonly verified: boolean;
  readonly expiresAt: number;
  readonly timer: ReturnType<typeof setInterval>;
}

const TICK_MS = 100;
/** How long a change may take to show: a copy program exits before its child owns the selection. */
const SETTLE_MS = 1000;

/** Keeps a secret on the clipboard for a while. Call `clear` before disposing of it. */
export class ClipboardTimer implements Disposable {
  readonly seconds: number;
  readonly #options: ClipboardTimerOptions;
  readonly #interrupt = new AbortController();
  #listening?: DisposableStack;
  #active?: ActiveCopy;
  /** Copies and clears run one at a time, so that a late clear never wipes a newer copy. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(options: ClipboardTimerOptions = {}) {
    this.seconds = options.seconds ?? 45;
    this.#options = options;
  }

  /** Aborts on SIGINT and the like. After the first copy, those no longer end the process. */
  get signal(): AbortSignal {
    return this.#interrupt.signal;
  }

  /** When, by `steadyNow`, the current copy is due to be cleared, if there is one. */
  get expiresAt(): number | undefined {
    return this.#active?.expiresAt;
  }

  /** Where the current copy went, if there is one. */
  get route(): Route | undefined {
    return this.#active?.clipboard.route;
  }

  /**
   * Copies a secret. When its time is up, unless `copy` or `clear` was called again, the timer
   * starts to clear it and passes the promise of that to `onExpiry`.
   */
  copy(secret: string, onExpiry: OnExpiry): Promise<Route> {
    return this.#enqueue(async () => {
      const clipboard = await (this.#options.find ?? findClipboard)();
      // Listen before copying: a signal must not end the process with the secret still there.
      this.#listening ??= this.#listen();
      const earlier = this.#active;
      await earlier?.clipboard.deleteOwnCopy?.();
      await clipboard.write(secret);
      clearInterval(earlier?.timer);
      const claimed = claim(clipboard.name, this.#options.claimFolder);
      const verified = await waitUntilHolds(clipboard, secret, true) === true;
      const expiresAt = steadyNow() + this.seconds * 1000;
      this.#startTimer({ clipboard, secret, claim: claimed, verified, expiresAt }, onExpiry);
      return clipboard.route;
    });
  }

  /** Gives the current copy to `send`. Unless that throws, this timer no longer clears it. */
  handOver(send: (copy: HandedCopy) => Promise<void>): Promise<void> {
    return this.#enqueue(async () => {
      if (!this.#active) return;
      const { clipboard: { route, ownCopy }, secret, claim, verified, expiresAt, timer } =
        this.#active;
      await send({
        secret,
        route,
        ownCopy,
        claimId: claim?.id,
        verified,
        expiresAt: Date.now() + expiresAt - steadyNow(),
      });
      clearInterval(timer);
      this.#active = undefined;
    });
  }

  /** Takes on a copy that another process has handed over, as if `copy` had made it here. */
  async takeOver(handed: HandedCopy, onExpiry: OnExpiry): Promise<void> {
    const { secret, route, ownCopy, claimId, verified } = handed;
    const expiresAt = steadyNow() + handed.expiresAt - Date.now();
    const { find = findClipboard, claimFolder } = this.#options;
    const clipboard = await find();
    if (clipboard.route !== route) throw new TuckError("the copy is on another clipboard");
    clipboard.ownCopy = ownCopy;
    const claim = claimId ? existingClaim(clipboard.name, claimId, claimFolder) : undefined;
    this.#listening ??= this.#listen();
    this.#startTimer({ clipboard, secret, claim, verified, expiresAt }, onExpiry);
  }

  /** Clears the current copy, if there is one. After a failure it can be tried again. */
  clear(): Promise<CopyOutcome | undefined> {
    return this.#enqueue(() => this.#end(false));
  }

  [Symbol.dispose](): void {
    clearInterval(this.#active?.timer);
    this.#listening?.dispose();
  }

  #startTimer(made: Omit<ActiveCopy, "timer">, onExpiry: OnExpiry): void {
    // Poll the clock, because timers stand still while a laptop sleeps.
    const timer = setInterval(() => {
      if (steadyNow() < made.expiresAt) return;
      clearInterval(timer);
      onExpiry(
        this.#enqueue(async () => copy === this.#active ? await this.#end(true) : undefined),
      );
    }, TICK_MS);
    const copy = this.#active = { ...made, timer };
  }

  async #end(expired: boolean): Promise<CopyOutcome | undefined> {
    const copy = this.#active;
    if (!copy) return undefined;
    clearInterval(copy.timer);
    try {
      const how = await removeCopy(copy, expired);
      this.#active = undefined;
      return { how, route: copy.clipboard.route };
    } finally {
      copy.claim?.release();
    }
  }

  #enqueue<T>(step: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(step);
    this.#queue = result.catch(() => {});
    return result;
  }

  #listen(): DisposableStack {
    const listeners = new DisposableStack();
    for (const signal of systemOf().signals) {
      const listener = (): void => this.#interrupt.abort(new InterruptedError(signal));
      Deno.addSignalListener(signal, listener);
      listeners.defer(() => Deno.removeSignalListener(signal, listener));
    }
    return listeners;
  }
}

async function removeCopy(copy: ActiveCopy, expired: boolean): Promise<CopyOutcome["how"]> {
  const { clipboard, secret, claim, verified } = copy;
  await clipboard.deleteOwnCopy?.();
  const holds = verified ? await clipboard.holds(secret) : undefined;
  if (holds === false) return "replaced";
  // An expired timer leaves a later tuck's copy alone. An explicit request clears it anyway.
  if (expired && claim?.superseded()) return "superseded";
  await clipboard.clear();
  if (holds && secret !== "" && await waitUntilHolds(clipboard, secret, false)) {
    throw new TuckError("it came back, as from a clipboard manager");
  }
  return "cleared";
}

/**
 * Polls `holds` until it gives `wanted` or cannot say, or time runs out. Returns its last answer.
 */
async function waitUntilHolds(
  clipboard: Clipboard,
  text: string,
  wanted: boolean,
): Promise<boolean | undefined> {
  for (const deadline = steadyNow() + SETTLE_MS;;) {
    const holds = await clipboard.holds(text);
    if (holds === wanted || holds === undefined || steadyNow() > deadline) return holds;
    await new Promise((resume) => setTimeout(resume, 20));
  }
}
