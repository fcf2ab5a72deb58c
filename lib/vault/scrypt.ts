import { TuckError } from "./errors.ts";
import type { ScryptJob } from "./scrypt_worker.ts";

// `deno pack` renames the files to .js, but does not rewrite a URL.
const WORKER_FILE = `./scrypt_worker.${import.meta.url.endsWith(".js") ? "js" : "ts"}`;

/**
 * Runs scrypt in a worker, so that keys and signals are answered meanwhile. Jobs share the worker
 * and its warm memory. Disposal frees both, along with what the derivation left in that memory.
 */
export class Scrypt implements Disposable {
  #worker?: Worker;
  #workerFailed = false;
  #queue: Promise<unknown> = Promise.resolve();
  /** Settles the job that the worker has now. */
  #abandon?: () => void;
  #disposed = false;

  /**
   * Gets the memory ready for a derivation, while the person types. It resolves as soon as the
   * worker has loaded. Draw a prompt only then: Deno erases the cursor's row as it loads one.
   */
  async warm(workFactor: number): Promise<void> {
    const loaded = this.#enqueue({ workFactor: 0 });
    this.#enqueue({ workFactor });
    await loaded;
  }

  async derive(passphrase: string, salt: Uint8Array, workFactor: number): Promise<Uint8Array> {
    const input = { passphrase: new TextEncoder().encode(passphrase), salt };
    const key = await this.#enqueue({ workFactor, input });
    if (key) return key;
    throw new TuckError("the key could not be derived from the passphrase", {
      hint: `work factor ${workFactor} needs ${Math.ceil(2 ** workFactor / 1024)} MiB of memory`,
    });
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#worker?.terminate();
    this.#abandon?.();
  }

  #enqueue(job: ScryptJob): Promise<Uint8Array | null> {
    const result = this.#queue.then(() => this.#run(job)).catch(() => null);
    this.#queue = result;
    return result;
  }

  async #run(job: ScryptJob): Promise<Uint8Array | null> {
    if (this.#disposed) return null;
    if (!this.#workerFailed) {
      try {
        return await this.#runInWorker(job);
      } catch {
        this.#workerFailed = true;
      }
    }
    // A bundled program, or one that may not read its own modules, cannot start the worker. This
    // import also keeps the worker's file in the graph that `deno compile` and `deno pack` follow.
    return job.input ? (await import("./scrypt_worker.ts")).runScrypt(job) : null;
  }

  #runInWorker(job: ScryptJob): Promise<Uint8Array | null> {
    const worker = this.#worker ??= startWorker();
    return new Promise((resolve, reject) => {
      this.#abandon = () => resolve(null);
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = (event) => {
        event.preventDefault();
        reject(event.error);
      };
      worker.postMessage(job);
    });
  }
}

function startWorker(): Worker {
  const url = new URL(WORKER_FILE, import.meta.url);
  // Asked first, because Deno would prompt for the permission or print its refusal.
  if (url.protocol === "file:") {
    if (Deno.permissions.querySync({ name: "read", path: url }).state !== "granted") {
      throw new Deno.errors.NotCapable("the worker's file cannot be read");
    }
  }
  return new Worker(url, { type: "module", name: "tuck-scrypt" });
}
