// The person at the terminal, or the script on stdin, as the vault sees them.

import { TuckError } from "../base/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import type { RawMode, Terminal } from "../terminal/device/mod.ts";
import { EndOfInputError, NoTerminalError } from "../terminal/errors.ts";
import type { Person } from "../vault/mod.ts";
import { clearStatus, note, showStatus } from "./notes.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_MS = 100;

/** A full-screen program that asks and tells in its own way. */
export interface Screen {
  /** Gives the answer, and then any other reading of the same keys. */
  secret(prompt: string): Promise<string[]>;
  note(message: string): void;
}

/** Asks on the terminal, or takes each answer from a line of stdin. */
export class TerminalPerson implements Person, Disposable {
  /** Whether stdin carries data, so that questions go to the controlling terminal. */
  stdinIsData = false;
  #raw?: RawMode;
  #screen?: Screen;
  #asking = false;

  /** Aborts on Ctrl-C or a signal while the terminal is held. Otherwise those end the process. */
  get signal(): AbortSignal | undefined {
    return this.#screen ? undefined : this.#raw?.signal;
  }

  /**
   * Where questions are answered. A terminal stays raw from the first question on, so that an
   * answer typed ahead, while the key is derived, is not echoed.
   */
  async terminal(): Promise<Terminal> {
    const terminal = this.stdinIsData
      ? (await import("./own_terminal.ts")).ownTerminal()
      : (await import("../terminal/device/mod.ts")).standardTerminal();
    if (terminal.interactive) this.#raw ??= terminal.raw();
    return terminal;
  }

  /** Gives the terminal back after the last question, for long work or another program. */
  releaseTerminal(): void {
    const signal = this.#raw?.signal;
    this[Symbol.dispose]();
    signal?.throwIfAborted();
  }

  /** Hands questions and notes to `screen`, until the result is disposed of. */
  through(screen: Screen): Disposable {
    this.#screen = screen;
    return { [Symbol.dispose]: () => this.#screen = undefined };
  }

  async interactive(): Promise<boolean> {
    try {
      return !this.#screen && (await this.terminal()).interactive;
    } catch (error) {
      if (error instanceof NoTerminalError) return false;
      throw error;
    }
  }

  note(message: string): void {
    (this.#screen?.note ?? note)(message);
  }

  secret(prompt: string): Promise<string[]> {
    return this.#screen?.secret(prompt) ?? this.#ask((ask, at) => ask.masked(at, prompt));
  }

  passphrase(prompt: string): Promise<string[]> {
    return this.#screen?.secret(prompt) ?? this.#ask((ask, at) => ask.passphrase(at, prompt));
  }

  async newPassphrase(prompt: string): Promise<string> {
    const [passphrase] = await (this.#screen?.secret(prompt) ??
      this.#ask((ask, at) => ask.passphrase(at, prompt, true)));
    if (this.#screen && (await this.#screen.secret("Repeat: "))[0] !== passphrase) {
      throw new TuckError("the two answers differ; nothing was saved");
    }
    // The check takes most of a second, and a script has nobody to read it.
    if (this.#screen || await this.interactive()) {
      const weakness = (await import("./weak_passphrase.ts")).weaknessOf(passphrase);
      if (weakness) this.note(weakness);
    }
    return passphrase;
  }

  /** Asks for a value to store: twice, on a terminal. Only a script may leave it empty. */
  async newSecret(prompt: string): Promise<string> {
    const [secret] = await this.#ask((ask, at) =>
      ask.masked(at, prompt, {
        confirm: true,
        validate: (answer) =>
          answer === "" && at.interactive ? "the secret is empty; Ctrl-C cancels" : undefined,
      })
    );
    return secret;
  }

  async text(prompt: string): Promise<string> {
    if (this.#screen) return (await this.#screen.secret(prompt))[0];
    return await this.#ask((ask, terminal) => ask.readLine(prompt, { terminal }));
  }

  async confirm(prompt: string): Promise<boolean> {
    if (this.#screen) return /^y(es)?$/i.test(await this.text(`${prompt}[y/N] `));
    return await this.#ask((ask, terminal) => ask.confirm(prompt, { terminal }));
  }

  async choose(prompt: string, options: readonly string[]): Promise<number> {
    return options.indexOf(
      await this.#ask((ask, terminal) => ask.select(prompt, options, { terminal })),
    );
  }

  gaveNoAnswer(error: unknown): boolean {
    return error instanceof Error && error.cause instanceof EndOfInputError;
  }

  /** Gives up on Ctrl-C. */
  async wait<T>(label: string, work: Promise<T>): Promise<T> {
    if (this.#screen) return await work;
    let frame = 0;
    const timer = setInterval(() => {
      if (!this.#asking) showStatus(`${SPINNER[frame++ % SPINNER.length]} ${label}…`);
    }, SPINNER_MS);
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
    this.#raw?.[Symbol.dispose]();
    this.#raw = undefined;
  }

  async #ask<T>(
    question: (ask: typeof import("./questions.ts"), terminal: Terminal) => Promise<T>,
  ): Promise<T> {
    this.#asking = true;
    clearStatus();
    try {
      return await question(await import("./questions.ts"), await this.terminal());
    } finally {
      this.#asking = false;
    }
  }
}
