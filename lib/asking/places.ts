// Chooses where a command asks, and holds that place: its turn, and a terminal's raw mode.

import { TuckError } from "../base/mod.ts";
import { type RawMode, standardTerminal, type Terminal } from "../terminal/device/mod.ts";
import { InterruptedError, type InterruptSignal, NoTerminalError } from "../terminal/errors.ts";
import { AskingForbiddenError, type AskMode, OR_UNLOCK } from "./ask_mode.ts";
import { questionTerminal } from "./controlling_terminal.ts";
import type { Asker, DialogPerson } from "./dialog/mod.ts";
import { currentJob, isKeyboardTaken } from "./job.ts";
import { note } from "./notes.ts";
import { Prompts } from "./prompts.ts";
import { nobody, type Respondent } from "./respondent.ts";
import { type Turn, waitForTurn } from "./turn.ts";

const SIGNALS: readonly InterruptSignal[] = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];
const UNLOCK_FIRST = 'run `eval "$(tuck unlock)"` first';

/** Where a command's questions go. */
export type Place =
  | { readonly kind: "terminal" | "pipe" | "nowhere"; readonly respondent: Respondent }
  | { readonly kind: "dialog"; readonly respondent: DialogPerson };

/** What decides the place. */
export interface PlaceOptions {
  /** What `--ask` says. Without it, questions go to stdin unless that carries data. */
  readonly mode?: AskMode;
  readonly stdinIsData: boolean;
  /** Whom a dialog names. */
  asker(): Asker;
}

/** The places where one command can ask. Disposal lets go of them until the next question. */
export class Places implements Disposable {
  readonly #options: PlaceOptions;
  readonly #dialogInterruption = new AbortController();
  #place?: Place;
  #terminalTurn?: Turn;
  #raw?: RawMode;

  constructor(options: PlaceOptions) {
    this.#options = options;
  }

  /** Aborts on Ctrl-C or a signal while the terminal is raw, or while a dialog closes. */
  get signal(): AbortSignal | undefined {
    const { signal } = this.#dialogInterruption;
    return signal.aborted ? signal : this.#raw?.signal;
  }

  /** Where a passphrase, a PIN or a decision is asked for. */
  async forQuestions(): Promise<Place> {
    return this.#place ??= await this.#choose();
  }

  /** Waits until that place is this process's, and says whether it had to wait. */
  async takeTurn(): Promise<boolean> {
    const place = await this.forQuestions();
    if (place.kind === "dialog") return await place.respondent.takeTurn();
    return this.#terminalTurn?.waited ?? false;
  }

  /** Where a value to store is asked for: on stdin unless that is data, whatever `--ask` says. */
  async forValues(): Promise<Prompts> {
    const isTyped = Deno.stdin.isTerminal() || this.#options.stdinIsData;
    return new Prompts(isTyped ? await this.terminal() : standardTerminal());
  }

  /**
   * The terminal, or the pipe in its place. A terminal stays raw from here on, so that an answer
   * typed ahead, while the key is derived, is not echoed.
   */
  async terminal(): Promise<Terminal> {
    const terminal = this.#usesStdin ? standardTerminal() : questionTerminal();
    if (!terminal.interactive || this.#raw) return terminal;
    await this.#waitForKeyboard();
    this.#raw = terminal.raw();
    return terminal;
  }

  /** Until the result is disposed of, a signal closes the dialog instead of leaving it behind. */
  closeDialogOnSignal(): Disposable {
    const listeners = new DisposableStack();
    for (const signal of SIGNALS) {
      const listener = (): void => this.#dialogInterruption.abort(new InterruptedError(signal));
      Deno.addSignalListener(signal, listener);
      listeners.defer(() => Deno.removeSignalListener(signal, listener));
    }
    return listeners;
  }

  [Symbol.dispose](): void {
    // The terminal is restored first, or the next tuck would take raw mode for its usual state.
    this.#raw?.[Symbol.dispose]();
    this.#terminalTurn?.[Symbol.dispose]();
    if (this.#place?.kind === "dialog") this.#place.respondent[Symbol.dispose]();
    this.#raw = this.#terminalTurn = this.#place = undefined;
  }

  get #usesStdin(): boolean {
    return this.#options.mode === undefined && !this.#options.stdinIsData;
  }

  async #choose(): Promise<Place> {
    const { mode } = this.#options;
    if (mode === "never") return nowhere(new AskingForbiddenError());
    if (mode === "dialog") return await this.#dialog();
    // A job in the background is stopped as soon as it asks, and with it the editor that ran git.
    if (mode === "auto" && currentJob()?.isForeground === false && await hasDialog()) {
      return await this.#dialog();
    }
    try {
      const terminal = await this.terminal();
      const kind = terminal.interactive ? "terminal" : "pipe";
      return { kind, respondent: new Prompts(terminal) };
    } catch (error) {
      const isTaken = error instanceof KeyboardTakenError;
      if (!isTaken && !(error instanceof NoTerminalError)) throw error;
      const mayUseDialog = mode === "auto" || (isTaken && mode === undefined);
      return mayUseDialog && await hasDialog() ? await this.#dialog() : nowhere(error);
    }
  }

  async #dialog(): Promise<Place> {
    const { DialogPerson } = await import("./dialog/mod.ts");
    const { signal } = this.#dialogInterruption;
    return { kind: "dialog", respondent: new DialogPerson(this.#options.asker(), { signal }) };
  }

  /**
   * The turn is among the tucks of one job. The terminal itself keeps jobs apart, and a job that
   * was stopped at its prompt must not hold up the next.
   */
  async #waitForKeyboard(): Promise<void> {
    const job = currentJob();
    if (!job) return;
    if (!job.isForeground) {
      if (!job.stopsToRead) {
        throw new KeyboardTakenError("inside <(…), tuck cannot ask on this terminal", {
          hint: UNLOCK_FIRST,
        });
      }
      note(`waiting in the background to ask on this terminal; use \`fg\`, or ${UNLOCK_FIRST}`);
    }
    const turn = await waitForTurn(`job-${job.group}`);
    if (job.isForeground && !Deno.stdout.isTerminal() && isKeyboardTaken()) {
      turn[Symbol.dispose]();
      throw new KeyboardTakenError(
        "another program is reading this terminal, so tuck cannot ask on it",
        { hint: "`tuck pick --menu fzf` asks before it starts a menu" + OR_UNLOCK },
      );
    }
    this.#terminalTurn = turn;
  }
}

/** Another program, or the shell, would get the keys of the answer, and show them. */
class KeyboardTakenError extends TuckError {}

function nowhere(error: Error): Place {
  return { kind: "nowhere", respondent: nobody(error) };
}

async function hasDialog(): Promise<boolean> {
  return (await import("./dialog/mod.ts")).dialogProgram() !== undefined;
}
