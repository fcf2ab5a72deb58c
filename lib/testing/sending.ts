import type { Connection } from "./connection.ts";
import type { ExpectError } from "./errors.ts";
import { UnexpectedInput } from "./link.ts";
import type { WaitOptions } from "./waiting.ts";
import { describe } from "./wording.ts";

/** Something to do to a program. */
export interface Delivery {
  /** What it is, as in "Cannot send text". */
  doing: string;
  /** Whether it works on a program that has closed its terminal. */
  needsNoTerminal?: boolean;
  /** Waits for the right moment. */
  prepare?: (options: WaitOptions) => Promise<void>;
  run: (stop: AbortSignal) => Promise<void> | void;
}

/** Carries out deliveries one at a time, in the order they were asked for, each in its time. */
export class Sender {
  #to: Connection;
  #queue: Delivery[] = [];
  // Making a controller costs more than most sends do, so one serves until a send is given up.
  #stop = new AbortController();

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
      const wasFirst = this.#queue[0] === delivery;
      const isFirst = () => this.#queue[0] === delivery || undefined;
      if (!await to.conditions.until(isFirst, { timeout, signal })) throw late();
      await delivery.prepare?.({ timeout: wasFirst ? timeout : left(), signal });
      if (delivery.needsNoTerminal ? to.exit : to.ended) {
        throw to.failure("ended", `Cannot ${delivery.doing}: nothing is there to get it.`);
      }
      if (!await this.#run(delivery, left(), signal)) throw late();
    } finally {
      this.#queue.splice(this.#queue.indexOf(delivery), 1);
      if (this.#queue.length > 0) to.conditions.changed();
    }
  }

  /** Resolves to whether it was done in time. */
  async #run(delivery: Delivery, timeout: number, signal?: AbortSignal): Promise<boolean> {
    const to = this.#to;
    let outcome: { error?: unknown } | undefined;
    const settle = (result: { error?: unknown }) => {
      outcome = result;
      to.conditions.changed();
    };
    to.lastActivity = performance.now();
    Promise.try(delivery.run, this.#stop.signal).then(
      () => settle({}),
      (error) => settle({ error }),
    );
    try {
      const result = await to.conditions.until(() => outcome, { timeout, signal });
      if (result && "error" in result) throw this.#refusal(delivery, result.error);
      return result !== undefined;
    } finally {
      if (!outcome) {
        this.#stop.abort();
        this.#stop = new AbortController();
      }
    }
  }

  #refusal(delivery: Delivery, error: unknown): ExpectError {
    const to = this.#to;
    if (!(error instanceof UnexpectedInput)) {
      return to.failure("link", `Cannot ${delivery.doing}: ${to.explain(error)}.`);
    }
    const expected = error.expected ? describe([error.expected], to.secrets) : "no more input";
    const actual = describe([error.actual], to.secrets);
    return to.failure("mismatch", `The fake expected ${expected}, but was sent ${actual}.`);
  }
}
