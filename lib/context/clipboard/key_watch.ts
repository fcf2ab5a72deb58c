import type { Terminal } from "../../terminal/device/mod.ts";
import { InterruptedError } from "../../terminal/errors.ts";
import { chordOf } from "../../terminal/keys/mod.ts";

/** Reads keys, without echoing them, until one that is wanted comes or it is disposed of. */
export class KeyWatch implements AsyncDisposable {
  /** Resolves on a wanted key. It rejects on Ctrl-C, on a signal, and when the watch ends. */
  readonly pressed: Promise<true>;
  /** How many other keys have come. */
  ignored = 0;
  readonly #reading = new AbortController();

  constructor(terminal: Terminal, wanted: readonly string[]) {
    this.pressed = this.#read(terminal, wanted);
    // The caller may start to wait for it only later.
    this.pressed.catch(() => {});
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#reading.abort();
    await this.pressed.catch(() => {});
  }

  async #read(terminal: Terminal, wanted: readonly string[]): Promise<true> {
    for await (const key of terminal.keys({ signal: this.#reading.signal, suspend: false })) {
      if (chordOf(key) === "ctrl+c") throw new InterruptedError();
      if (wanted.includes(chordOf(key))) return true;
      this.ignored++;
    }
    throw new InterruptedError("SIGHUP");
  }
}
