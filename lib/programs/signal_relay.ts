// Ctrl-C goes to tuck and its command alike, and `kill PID` to tuck alone. Only the second must be
// passed on, since many programs take a second Ctrl-C as "stop without cleaning up". A handler is
// not told which it was, so an idle `cat` stands in the same process group: it dies of the first.

import { type System, systemOf } from "./system.ts";

/** Keeps signals from ending tuck, and passes on those that the command has not had itself. */
export class SignalRelay implements Disposable {
  /** How many signals have come. */
  count = 0;
  readonly #listeners = new DisposableStack();
  #witness?: Deno.ChildProcess;

  constructor(send: (signal: Deno.Signal) => void, { signals, passesOn }: System = systemOf()) {
    if (passesOn) this.#witness = startWitness();
    for (const signal of signals) {
      const listener = async (): Promise<void> => {
        this.count++;
        if (!passesOn || await this.#wentToGroup()) return;
        // It fails only if the command has ended meanwhile.
        await Promise.try(send, signal).catch(() => {});
      };
      Deno.addSignalListener(signal, listener);
      this.#listeners.defer(() => Deno.removeSignalListener(signal, listener));
    }
  }

  [Symbol.dispose](): void {
    this.#listeners.dispose();
    this.#witness?.stdin.close().catch(() => {});
  }

  /** Without a witness the answer is no: a signal twice is better than none. */
  async #wentToGroup(): Promise<boolean> {
    const witness = this.#witness;
    this.#witness = startWitness();
    // A signal that is on its way ends it before it can see the end of its input.
    await witness?.stdin.close().catch(() => {});
    return Boolean((await witness?.status)?.signal);
  }
}

function startWitness(): Deno.ChildProcess | undefined {
  if (Deno.permissions.querySync({ name: "run", command: "cat" }).state !== "granted") return;
  const pipes = { stdin: "piped", stdout: "null", stderr: "null" } as const;
  try {
    // In "/", so that Ctrl-\ leaves no core file among the person's own.
    return new Deno.Command("cat", { ...pipes, cwd: "/" }).spawn();
  } catch {
    return undefined;
  }
}
