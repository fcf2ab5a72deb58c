import { TuckError } from "../../base/mod.ts";
import { ScryptWorker } from "./worker.ts";

/** Below this work factor, starting the worker costs more than its warm memory saves. */
const MIN_WORK_FACTOR_TO_WARM = 15;

/**
 * scrypt with age's parameters, off the main thread, so that keys and signals are answered
 * meanwhile. Half of a derivation's time goes on page faults, as it first touches its memory.
 * `node:crypto` pays that every time; after {@linkcode warm}, a worker pays it once, in advance.
 * Disposal frees the worker's memory, along with what the derivations left in it.
 */
export class Scrypt implements Disposable {
  #worker?: ScryptWorker;

  /**
   * Starts the worker and has it touch its memory, while the person types or ahead of a second
   * derivation. It resolves as soon as the worker has loaded. Draw a prompt only after that,
   * because Deno erases the cursor's row when it loads a worker.
   */
  async warm(workFactor: number): Promise<void> {
    if (this.#worker || workFactor < MIN_WORK_FACTOR_TO_WARM) return;
    this.#worker = new ScryptWorker();
    // The first job is tiny, and only shows that the worker has loaded.
    const loaded = this.#worker.run({ cost: 1 });
    this.#worker.run({ cost: 2 ** workFactor });
    await loaded;
  }

  /** The 32-byte key. It falls back to `node:crypto` if there is no worker, or the worker fails. */
  async derive(passphrase: string, salt: Uint8Array, workFactor: number): Promise<Uint8Array> {
    const input = { passphrase: new TextEncoder().encode(passphrase), salt };
    const cost = 2 ** workFactor;
    const fromWorker = await this.#worker?.run({ cost, input });
    if (fromWorker) return fromWorker;
    const { scrypt } = await import("node:crypto");
    const options = { N: cost, r: 8, p: 1, maxmem: 2 ** 33 };
    return await new Promise((resolve, reject) =>
      scrypt(input.passphrase, salt, 32, options, (error, key) => {
        if (!error) return resolve(key);
        const hint = `work factor ${workFactor} needs ${Math.ceil(cost / 1024)} MiB of memory`;
        reject(new TuckError("the key could not be derived from the passphrase", { hint }));
      })
    );
  }

  [Symbol.dispose](): void {
    this.#worker?.stop();
    this.#worker = undefined;
  }
}
