/** How long to wait, and what ends the wait early. */
export interface WaitOptions {
  /** In milliseconds, or `Infinity`. The default is the program's own. */
  timeout?: number;
  /** Makes the call reject with the signal's reason. */
  signal?: AbortSignal;
}

export const DEFAULT_TIMEOUT = 10_000;
// A timer set for longer than this fires at once.
const MAX_TIMER_MS = 2 ** 31 - 1;

export function checkTimeout(timeout: number): number {
  if (typeof timeout === "number" && timeout >= 0) return timeout;
  throw new RangeError("a timeout must be a number of milliseconds, 0 or more");
}

/** Conditions that are tested again whenever something has changed. */
export class Conditions {
  #tests = new Set<() => void>();

  changed(): void {
    for (const test of this.#tests) test();
  }

  /**
   * Resolves to the first value that `test` gives, or to `undefined` when the time runs out.
   * `every` is how often to test a condition whose changes nothing reports.
   */
  async until<T>(
    test: () => T | undefined,
    { timeout, signal, every }: { timeout: number; signal?: AbortSignal; every?: number },
  ): Promise<T | undefined> {
    checkTimeout(timeout);
    signal?.throwIfAborted();
    const already = test();
    if (already !== undefined) return already;

    const { promise, resolve, reject } = Promise.withResolvers<T | undefined>();
    const stop = () => {
      this.#tests.delete(attempt);
      clearTimeout(timer);
      clearInterval(poller);
      signal?.removeEventListener("abort", retry);
    };
    const attempt = (isLast = false) => {
      try {
        signal?.throwIfAborted();
        const value = test();
        if (value === undefined && !isLast) return;
        resolve(value);
      } catch (error) {
        reject(error);
      }
      stop();
    };
    const retry = () => attempt();
    const timer = timeout > MAX_TIMER_MS ? undefined : setTimeout(attempt, timeout, true);
    const poller = every === undefined ? undefined : setInterval(retry, every);
    signal?.addEventListener("abort", retry);
    this.#tests.add(attempt);
    return await promise;
  }
}
