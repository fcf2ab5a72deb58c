import { writeAll } from "../base/mod.ts";
import { Masker } from "./masker.ts";

type Writer = Pick<Deno.FsFile, "write">;

/** Copies one output of a command, with the secrets masked. */
export class MaskedOutput {
  /** Whether it is waiting for its reader, rather than for the command. */
  isWriting = false;
  /** Whether `done` has resolved. */
  isDone = false;
  /** Why it could not write, unless the reader had simply had enough. */
  failure?: unknown;
  /** Resolves at the end of the output, or on a failure. */
  readonly done: Promise<void>;
  /** The secrets that it has masked so far. */
  readonly masked: ReadonlySet<string>;

  constructor(from: ReadableStream<Uint8Array>, to: Writer, secrets: readonly string[]) {
    const masker = new Masker(secrets);
    this.masked = masker.found;
    this.done = this.#copy(from, to, masker);
  }

  async #copy(from: ReadableStream<Uint8Array>, to: Writer, masker: Masker): Promise<void> {
    try {
      for await (const chunk of from) await this.#write(to, masker.push(chunk));
      await this.#write(to, masker.flush());
    } catch (error) {
      // Leaving the loop closes the pipe, so the command learns of `| head` as it would anyway.
      if (!(error instanceof Deno.errors.BrokenPipe)) this.failure = error;
    }
    this.isDone = true;
  }

  async #write(to: Writer, bytes: Uint8Array): Promise<void> {
    this.isWriting = true;
    await writeAll(to, bytes).finally(() => this.isWriting = false);
  }
}
