import type { Connection } from "./connection.ts";
import type { ExpectError } from "./errors.ts";
import { UnexpectedInput } from "../link.ts";
import type { WaitOptions } from "./waiting.ts";
import { describe } from "../wording.ts";

/** Something to do to a program. */
export interface Delivery {
  /** What it is, as in "Cannot send text". */
  doing: string;
  /** Whether it goes round the terminal, and so past input that is stuck there. */
  outOfBand?: boolean;
  /** Waits for the right moment. */
  prepare?: (options: WaitOptions) => Promise<void>;
  run: (stop: AbortSignal) => Promise<void> | void;
}

/** Carries out deliveries one at a time, in the order they were asked for, each in its time. */
export class Sender {
  #to: Connection;
  #queue: Delivery[] = [];

  constructor(to: Connection) {
    this.#to = to;
  }

  async deliver(delivery: Delivery, options: WaitOptions): Promise<void> {
    const to = this.#to;
    const { timeout = to.timeout, signal } = options;
    const started = performance.now();
    const left = () => Math.max(0, Math.ceil(timeout - (performance.now() - started)));
    const late = () =>
      to.failure("timeout", `Timed out after ${timeout} ms trying to ${delivery.doing}.`);
    this.#queue.push(delivery);
    try {
      const isDue = () => delivery.outOfBand || this.#queue[0] === delivery || undefined;
      const wasDue = isDue();
      if (!await to.conditions.until(isDue, { timeout, signal })) throw late();
      await delivery.prepare?.({ timeout: wasDue ? timeout : left(), signal });
      if (delivery.outOfBand ? to.exit : to.ended) throw this.#gone(delivery);
      if (!await this.#run(delivery, left(), signal)) throw late();
    } finally {
      this.#queue.splice(this.#queue.indexOf(delivery), 1);
      if (this.#queue.length > 0) to.conditions.changed();
    }
  }

  /** Resolves to whether it was done in time. */
  async #run(delivery: Delivery, timeout: number, signal?: AbortSignal): Promise<boolean> {
    const to = this.#to;
    const stop = new AbortController();
    let outcome: { error?: unknown } | undefined;
    const settle = (result: { error?: unknown }) => {
      outcome = result;
      to.conditions.changed();
    };
    const isOver = () => {
      if (!outcome && to.isClosed) throw this.#gone(delivery);
      return outcome;
    };
    to.lastActivity = performance.now();
    Promise.try(delivery.run, stop.signal).then(() => settle({}), (error) => settle({ error }));
    try {
      const result = await to.conditions.until(isOver, { timeout, signal });
      if (result && "error" in result) throw this.#refusal(delivery, result.error);
      return result !== undefined;
    } finally {
      if (!outcome) stop.abort();
    }
  }

  #gone(delivery: Delivery): ExpectError {
    return this.#to.failure(
      "ended",
      `Cannot ${delivery.doing}: the program is no longer listening.`,
    );
  }

  #refusal(delivery: Delivery, error: unknown): ExpectError {
    const to = this.#to;
    if (!(error instanceof UnexpectedInput)) {
      if (to.ended) return this.#gone(delivery);
      return to.failure("link", `Cannot ${delivery.doing}: ${to.explain(error)}.`);
    }
    const expected = error.expected ? describe([error.expected], to.secrets) : "no more input";
    const actual = describe([error.actual], to.secrets);
    return to.failure("mismatch", `The fake expected ${expected}, but was sent ${actual}.`);
  }
}
