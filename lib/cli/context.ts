import { MAX_WORK_FACTOR } from "../base/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import type { RawMode } from "../terminal/keyboard.ts";
import type { Terminal } from "../terminal/terminal.ts";
import { type Invocation, wholeNumber } from "./arguments.ts";
import { vaultPath } from "./environment.ts";
import { clearStatus, showStatus } from "./output.ts";
import type { Flags } from "./table.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_MS = 100;

/** One run of a command: its arguments, and what it holds until it ends. */
export class Context implements Disposable {
  readonly args: readonly string[];
  readonly flags: Flags;
  readonly workFactor?: number;
  /** Whether stdin carries data, so that questions go to the controlling terminal. */
  stdinIsData: boolean;
  readonly #resources = new DisposableStack();
  #raw?: RawMode;

  constructor({ args, flags }: Invocation) {
    this.args = args;
    this.flags = flags;
    this.stdinIsData = flags.stdin === true;
    const factor = flags["work-factor"];
    if (factor) this.workFactor = wholeNumber(factor, "--work-factor", 1, MAX_WORK_FACTOR);
  }

  get vaultPath(): string {
    return vaultPath(this.flags);
  }

  /** Aborts on Ctrl-C or a signal while the terminal is held. Otherwise those end the process. */
  get signal(): AbortSignal | undefined {
    return this.#raw?.signal;
  }

  /** Keeps a resource until the command ends. */
  use<T extends Disposable>(resource: T): T {
    return this.#resources.use(resource);
  }

  /**
   * Where questions are answered. A terminal stays raw from the first question on, so that an
   * answer typed ahead, while the key is derived, is not echoed.
   */
  async terminal(): Promise<Terminal> {
    const { controllingTerminal, standardTerminal } = await import(
      "../terminal/system_terminal.ts"
    );
    const terminal = this.stdinIsData ? controllingTerminal() : standardTerminal();
    if (terminal.interactive) this.#raw ??= terminal.raw();
    return terminal;
  }

  /** Gives the terminal back after the last question, for long work or another program. */
  releaseTerminal(): void {
    const signal = this.signal;
    this.#raw?.[Symbol.dispose]();
    this.#raw = undefined;
    signal?.throwIfAborted();
  }

  /** Waits for `work` with a sign of life, and gives up on Ctrl-C. */
  async wait<T>(label: string, work: Promise<T>): Promise<T> {
    let frame = 0;
    const spin = (): void => showStatus(`${SPINNER[frame++ % SPINNER.length]} ${label}…`);
    const timer = setInterval(spin, SPINNER_MS);
    // After Ctrl-C nobody waits for it any more.
    work.catch(() => {});
    try {
      return await abortable(work, this.signal);
    } finally {
      clearInterval(timer);
      clearStatus();
    }
  }

  [Symbol.dispose](): void {
    clearStatus();
    this.#raw?.[Symbol.dispose]();
    this.#resources.dispose();
  }
}
