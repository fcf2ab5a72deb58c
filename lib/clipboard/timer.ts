import { TuckError } from "../base/mod.ts";
import { InterruptedError } from "../terminal/errors.ts";
import { type Claim, claim } from "./claim.ts";
import type { Clipboard, Route } from "./clipboard.ts";
import { findClipboard } from "./find.ts";
import { systemOf } from "./system.ts";

/**
 * What became of a copy. `cleared`: tuck emptied the clipboard, or on a route through a terminal
 * asked for that. `replaced`: tuck saw that it held something else. `superseded`: a later tuck
 * copied to it, and clears it in its own time.
 */
export interface Ending {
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

interface Held {
  readonly clipboard: Clipboard;
  readonly secret: string;
  readonly claim?: Claim;
  /** Whether the secret was read back. If not, reading something else later proves nothing. */
  readonly seen: boolean;
  readonly until: number;
  readonly timer: ReturnType<typeof setInterval>;
}

const TICK_MS = 100;
/** A program that copies returns before its child owns the selection. That gets this long. */
const SETTLE_MS = 1000;

/** Keeps a secret on the clipboard for a while. Call `clear` before disposing of it. */
export class ClipboardTimer implements Disposable {
  readonly seconds: number;
  readonly #options: ClipboardTimerOptions;
  readonly #interrupt = new AbortController();
  #listening?: DisposableStack;
  #held?: Held;
  /** Copies and clears take turns, so that a late clear never wipes a newer copy. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(options: ClipboardTimerOptions = {}) {
    this.seconds = options.seconds ?? 45;
    this.#options = options;
  }

  /** Aborts on a signal, which from the first copy on does not end the process by itself. */
  get signal(): AbortSignal {
    return this.#interrupt.signal;
  }

  /** When the present copy's time is up, if there is one. */
  get until(): number | undefined {
    return this.#held?.until;
  }

  /** Copies a secret. If it is still the latest when its time is up, `onExpiry` gets the clearing. */
  copy(secret: string, onExpiry: (clearing: Promise<Ending | undefined>) => void): Promise<Route> {
    return this.#inTurn(async () => {
      const clipboard = await (this.#options.find ?? findClipboard)();
      // Before the copy: a signal must not end the process with the secret still there.
      this.#listening ??= this.#listen();
      const earlier = this.#held;
      await earlier?.clipboard.withdraw?.();
      await clipboard.write(secret);
      clearInterval(earlier?.timer);
      const claimed = claim(clipboard.name, this.#options.claimFolder);
      const seen = await settle(clipboard, secret, true) === true;
      const until = Date.now() + this.seconds * 1000;
      // By the wall clock, because timers stand still while a laptop sleeps.
      const timer = setInterval(() => {
        if (Date.now() < until) return;
        clearInterval(timer);
        onExpiry(this.#inTurn(async () => held === this.#held ? await this.#end(true) : undefined));
      }, TICK_MS);
      const held = this.#held = { clipboard, secret, claim: claimed, seen, until, timer };
      return clipboard.route;
    });
  }

  /** Ends the present copy, if there is one. After a failure it can be tried again. */
  clear(): Promise<Ending | undefined> {
    return this.#inTurn(() => this.#end(false));
  }

  [Symbol.dispose](): void {
    clearInterval(this.#held?.timer);
    this.#listening?.dispose();
  }

  async #end(expired: boolean): Promise<Ending | undefined> {
    const held = this.#held;
    if (!held) return undefined;
    clearInterval(held.timer);
    try {
      const how = await takeOff(held, expired);
      this.#held = undefined;
      return { how, route: held.clipboard.route };
    } finally {
      held.claim?.release();
    }
  }

  #inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(step);
    this.#turn = result.catch(() => {});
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

async function takeOff(held: Held, expired: boolean): Promise<Ending["how"]> {
  const { clipboard, secret, claim, seen } = held;
  await clipboard.withdraw?.();
  const holds = seen ? await clipboard.holds(secret) : undefined;
  if (holds === false) return "replaced";
  // Only a timer gives way. A person who asks for it gets it cleared.
  if (expired && claim?.superseded()) return "superseded";
  await clipboard.clear();
  if (holds && secret !== "" && await settle(clipboard, secret, false)) {
    throw new TuckError("it came back, as from a clipboard manager");
  }
  return "cleared";
}

/** Whether the clipboard holds `text`, once it has had time to give the wanted answer. */
async function settle(
  clipboard: Clipboard,
  text: string,
  wanted: boolean,
): Promise<boolean | undefined> {
  for (const deadline = Date.now() + SETTLE_MS;;) {
    const holds = await clipboard.holds(text);
    if (holds !== !wanted || Date.now() > deadline) return holds;
    await new Promise((resume) => setTimeout(resume, 20));
  }
}
