import { isGranted } from "../../base/mod.ts";
import type { ScryptJob } from "./scrypt_sodium.ts";

/**
 * Never called. `deno compile` and `deno pack` follow imports but not a worker's URL, so this is
 * what makes them take its file along.
 */
export const workerModule = (): Promise<unknown> => import("./scrypt_sodium.ts");

// `deno pack` renames the files to .js, but does not rewrite a URL.
const WORKER_FILE = `./scrypt_sodium.${import.meta.url.endsWith(".js") ? "js" : "ts"}`;

/** The worker that runs scrypt_sodium.ts, one job at a time. */
export class ScryptWorker {
  #worker?: Worker;
  #queue: Promise<unknown> = Promise.resolve();
  #finishJob?: (key: Uint8Array | null) => void;

  constructor() {
    const url = new URL(WORKER_FILE, import.meta.url);
    // Check the permission first. Otherwise Deno would prompt for it, or print an error.
    const readable = url.protocol !== "file:" ||
      isGranted({ name: "read", path: url });
    if (!readable || typeof Worker === "undefined") return;
    this.#worker = new Worker(url, { type: "module", name: "tuck-scrypt" });
    this.#worker.onmessage = ({ data }) => this.#finishJob?.(data);
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.stop();
    };
  }

  /** The derived key. Null for a job without input, and whenever the worker fails or is missing. */
  run(job: ScryptJob): Promise<Uint8Array | null> {
    const start = (): Promise<Uint8Array | null> =>
      new Promise((resolve) => {
        this.#finishJob = resolve;
        if (this.#worker) this.#worker.postMessage(job);
        else resolve(null);
      });
    const result = this.#queue.then(start);
    this.#queue = result;
    return result;
  }

  stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#finishJob?.(null);
  }
}
