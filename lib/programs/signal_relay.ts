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

  /** It listens from before the command starts, so it is given a way to get at that. */
  constructor(command: () => Deno.ChildProcess, { signals, passesOn }: System = systemOf()) {
    if (passesOn) this.#witness = startHelper("cat");
    for (const signal of signals) {
      const listener = async (): Promise<void> => {
        this.count++;
        if (!passesOn || await this.#wentToGroup() && !await hasLeftGroup(command().pid)) return;
        // It fails only if the command has ended meanwhile.
        await Promise.try(() => command().kill(signal)).catch(() => {});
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
    this.#witness = startHelper("cat");
    // A signal that is on its way ends it before it can see the end of its input.
    await witness?.stdin.close().catch(() => {});
    return Boolean((await witness?.output())?.signal);
  }
}

/** Whether a process has made a group of its own, as `timeout` does. */
async function hasLeftGroup(pid: number): Promise<boolean> {
  const ps = await startHelper("ps", "-o", "pgid=", "-p", `${pid},${Deno.pid}`)?.output();
  return new Set(new TextDecoder().decode(ps?.stdout).match(/\d+/g)).size > 1;
}

/** Nothing if the program is missing, or Deno would have to ask for it. */
function startHelper(command: string, ...args: string[]): Deno.ChildProcess | undefined {
  if (Deno.permissions.querySync({ name: "run", command }).state !== "granted") return undefined;
  const pipes = { stdin: "piped", stdout: "piped", stderr: "null" } as const;
  try {
    // In "/", so that Ctrl-\ leaves no core file among the person's own.
    return new Deno.Command(command, { args, ...pipes, cwd: "/" }).spawn();
  } catch {
    return undefined;
  }
}
