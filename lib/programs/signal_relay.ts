// Ctrl-C goes to tuck and its command alike, and `kill PID` to tuck alone. Only the second must be
// passed on, since many programs take a second Ctrl-C as "stop without cleaning up". A handler is
// not told which it was, so an idle `cat` stands in the same process group: it dies of the first.

import { isGranted } from "../base/mod.ts";
import { outliveDebugSignal } from "../base/debugger.ts";
import { type System, systemOf } from "./system.ts";

/** How long to wait before each look at whether the command has stopped. It may clean up first. */
const STOP_CHECKS_MS = [0, 20, 50, 100, 200, 400, 800, 1600, 3200];

/** Keeps signals from acting on tuck, and passes on those that the command has not had itself. */
export class SignalRelay implements Disposable {
  /** How many signals have come that end a program by default. */
  count = 0;
  readonly #listeners = new DisposableStack();
  /** The command that gets the signals. */
  readonly command: Deno.ChildProcess;
  #witness?: Deno.ChildProcess;
  /** The signals that have ended a witness, and that tuck has yet to handle. */
  readonly #witnessed = new Set<Deno.Signal>();
  #timesContinued = 0;

  /** Calls `start` once it is listening, so that no signal can end tuck and leave the command. */
  constructor(start: () => Deno.ChildProcess, system: System = systemOf()) {
    this.#listenToAll(system);
    // Before the command runs: a Ctrl-Z that stopped the witness halfway through its start would
    // leave tuck waiting for it.
    if (system.passesOn) this.#witness = startHelper("cat");
    try {
      this.command = start();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.#listeners.dispose();
    send(this.#witness, "SIGKILL");
  }

  #listenToAll(system: System): void {
    outliveDebugSignal();
    this.#listen(system.signals, async (signal) => {
      this.count++;
      if (system.passesOn) await this.#passOn(signal, await this.#wentToGroup(signal));
    });
    if (!system.passesOn) return;
    this.#listen(["SIGTSTP", "SIGTTIN", "SIGTTOU"], (signal) => this.#stopWithCommand(signal));
    // These two do no harm if the command gets them twice.
    this.#listen(["SIGWINCH"], (signal) => send(this.command, signal));
    this.#listen(["SIGCONT"], (signal) => {
      this.#timesContinued++;
      send(this.#witness, signal);
      send(this.command, signal);
    });
  }

  #listen(signals: readonly Deno.Signal[], handle: (signal: Deno.Signal) => unknown): void {
    for (const signal of signals) {
      const listener = (): unknown => handle(signal);
      Deno.addSignalListener(signal, listener);
      this.#listeners.defer(() => Deno.removeSignalListener(signal, listener));
    }
  }

  async #passOn(signal: Deno.Signal, wentToGroup: boolean): Promise<void> {
    if (!wentToGroup || await hasLeftGroup(this.command.pid)) send(this.command, signal);
  }

  /** The shell watches tuck, so tuck stops if the command does. A command may also carry on. */
  async #stopWithCommand(signal: Deno.Signal): Promise<void> {
    const timesContinued = this.#timesContinued;
    const wentToGroup = this.#witness && await isStopped(this.#witness.pid);
    await this.#passOn(signal, wentToGroup ?? false);
    for (const delay of STOP_CHECKS_MS) {
      await new Promise((resume) => setTimeout(resume, delay));
      // Without `ps`, tuck takes it that the command has stopped, as nearly all do.
      const hasStopped = await isStopped(this.command.pid) ?? true;
      if (this.#listeners.disposed || this.#timesContinued !== timesContinued) return;
      if (hasStopped) return Deno.kill(Deno.pid, "SIGSTOP");
    }
  }

  /** Without a witness the answer is no: a signal twice is better than none. */
  async #wentToGroup(signal: Deno.Signal): Promise<boolean> {
    const witness = this.#witness;
    this.#witness = startHelper("cat");
    send(witness, "SIGCONT");
    // A signal that is on its way ends it before it can see the end of its input.
    await witness?.stdin.close().catch(() => {});
    // Two signals can be handled in either order, so this witness may have died of the other one.
    const witnessed = (await witness?.output())?.signal;
    if (witnessed) this.#witnessed.add(witnessed);
    return this.#witnessed.delete(signal);
  }
}

function send(process: Deno.ChildProcess | undefined, signal: Deno.Signal): void {
  try {
    process?.kill(signal);
  } catch {
    // It has ended meanwhile.
  }
}

/** Undefined without `ps`. */
async function isStopped(pid: number): Promise<boolean | undefined> {
  const ps = await startHelper("ps", "-o", "stat=", "-p", `${pid}`)?.output();
  return ps && new TextDecoder().decode(ps.stdout).trim().startsWith("T");
}

/** Whether a process has made a group of its own, as `timeout` does. */
async function hasLeftGroup(pid: number): Promise<boolean> {
  const ps = await startHelper("ps", "-o", "pgid=", "-p", `${pid},${Deno.pid}`)?.output();
  return new Set(new TextDecoder().decode(ps?.stdout).match(/\d+/g)).size > 1;
}

/** Nothing if the program is missing, or Deno would have to ask for it. */
function startHelper(command: string, ...args: string[]): Deno.ChildProcess | undefined {
  if (!isGranted({ name: "run", command })) return undefined;
  const pipes = { stdin: "piped", stdout: "piped", stderr: "null" } as const;
  try {
    // In "/", so that Ctrl-\ leaves no core file among the person's own.
    return new Deno.Command(command, { args, ...pipes, cwd: "/" }).spawn();
  } catch {
    return undefined;
  }
}
