import type { Connection } from "./connection.ts";
import type { ExpectError } from "./errors.ts";
import { UnexpectedInput } from "../link.ts";
import type { WaitOptions } from "./waiting.ts";
import { describe } from "../wording.ts";

/** Something to do to a program. */
export interface Delivery {
  /** Completes "Cannot …" in an error, as in "send input". */
  action: string;
  /** Whether it bypasses the terminal, as a signal does, and so need not wait in the queue. */
  outOfBand?: boolean;
  /** Awaited before `run`, once it is this delivery's turn. */
  prepare?: (options: WaitOptions) => Promise<void>;
  run: (stop: AbortSignal) => Promise<void> | void;
}

/** Carries out deliveries one at a time, in order, each within its own timeout. */
export class Sender {
  #connection: Connection;
  #queue: Delivery[] = [];

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async deliver(delivery: Delivery, options: WaitOptions): Promise<void> {
    const connection = this.#connection;
    const { timeout = connection.timeout, signal } = options;
    const started = performance.now();
    const timeLeft = () => Math.max(0, Math.ceil(timeout - (performance.now() - started)));
    const timedOut = () =>
      connection.failure("timeout", `Timed out after ${timeout} ms trying to ${delivery.action}.`);
    this.#queue.push(delivery);
    try {
      const isDue = () => delivery.outOfBand || this.#queue[0] === delivery || undefined;
      const wasDue = isDue();
      if (!await connection.conditions.until(isDue, { timeout, signal })) throw timedOut();
      await delivery.prepare?.({ timeout: wasDue ? timeout : timeLeft(), signal });
      if (delivery.outOfBand ? connection.exit : connection.ended) throw this.#endedError(delivery);
      if (!await this.#run(delivery, timeLeft(), signal)) throw timedOut();
    } finally {
      this.#queue.splice(this.#queue.indexOf(delivery), 1);
      if (this.#queue.length > 0) connection.conditions.changed();
    }
  }

  /** Resolves to whether it was done in time. */
  async #run(delivery: Delivery, timeout: number, signal?: AbortSignal): Promise<boolean> {
    const connection = this.#connection;
    const stop = new AbortController();
    let outcome: { error?: unknown } | undefined;
    const settle = (result: { error?: unknown }) => {
      outcome = result;
      connection.conditions.changed();
    };
    const isOver = () => {
      if (!outcome && connection.isClosed) throw this.#endedError(delivery);
      return outcome;
    };
    connection.lastActivity = performance.now();
    Promise.try(delivery.run, stop.signal).then(() => settle({}), (error) => settle({ error }));
    try {
      const result = await connection.conditions.until(isOver, { timeout, signal });
      if (result && "error" in result) throw this.#deliveryError(delivery, result.error);
      return result !== undefined;
    } finally {
      if (!outcome) stop.abort();
    }
  }

  #endedError(delivery: Delivery): ExpectError {
    return this.#connection.failure(
      "ended",
      `Cannot ${delivery.action}: the program is no longer listening.`,
    );
  }

  #deliveryError(delivery: Delivery, error: unknown): ExpectError {
    const connection = this.#connection;
    if (!(error instanceof UnexpectedInput)) {
      if (connection.ended) return this.#endedError(delivery);
      return connection.failure("link", `Cannot ${delivery.action}: ${connection.explain(error)}.`);
    }
    const expected = error.expected
      ? describe([error.expected], connection.secrets)
      : "no more input";
    const actual = describe([error.actual], connection.secrets);
    return connection.failure("mismatch", `The fake expected ${expected}, but was sent ${actual}.`);
  }
}
