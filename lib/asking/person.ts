// The command line's `Person`: someone at a terminal, or a script that pipes in its answers.

import { TuckError } from "../base/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import type { RawMode, Terminal } from "../terminal/device/mod.ts";
import { EndOfInputError, NoTerminalError } from "../terminal/errors.ts";
import type { Person } from "../vault/mod.ts";
import { clearStatus, note, showStatus } from "./notes.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_MS = 100;

/** Something other than a prompt that can ask questions and show notes, such as the viewer. */
export interface Dialog {
  /** Asks with a mask. The result is that of `readPasswordReadings`, with the answer first. */
  secret(prompt: string): Promise<string[]>;
  note(message: string): void;
}

/** Asks on the terminal, or takes each answer from a line of stdin. */
export class TerminalPerson implements Person, Disposable {
  /** Whether stdin carries data, so that questions go to the controlling terminal. */
  stdinIsData = false;
  #raw?: RawMode;
  #dialog?: Dialog;
  #asking = false;

  /**
   * Aborts on Ctrl-C or a signal while the terminal is raw. Outside raw mode they end the process.
   */
  get signal(): AbortSignal | undefined {
    return this.#dialog ? undefined : this.#raw?.signal;
  }

  /**
   * Where questions are answered. A terminal stays raw from the first question on, so that an
   * answer typed ahead, while the key is derived, is not echoed.
   */
  async terminal(): Promise<Terminal> {
    const terminal = this.stdinIsData
      ? (await import("./controlling_terminal.ts")).questionTerminal()
      : (await import("../terminal/device/mod.ts")).standardTerminal();
    if (terminal.interactive) this.#raw ??= terminal.raw();
    return terminal;
  }

  /** Leaves raw mode. Call it after the last question, before long work or another program. */
  releaseTerminal(): void {
    const signal = this.#raw?.signal;
    this[Symbol.dispose]();
    signal?.throwIfAborted();
  }

  /** Sends questions and notes to `dialog`, until the result is disposed of. */
  useDialog(dialog: Dialog): Disposable {
    this.#dialog = dialog;
    return { [Symbol.dispose]: () => this.#dialog = undefined };
  }

  async interactive(): Promise<boolean> {
    try {
      return !this.#dialog && (await this.terminal()).interactive;
    } catch (error) {
      if (error instanceof NoTerminalError) return false;
      throw error;
    }
  }

  note(message: string): void {
    (this.#dialog?.note ?? note)(message);
  }

  secret(prompt: string, complaint?: string): Promise<string[]> {
    if (complaint) this.note(complaint);
    return this.#dialog?.secret(prompt) ??
      this.#ask((ask, terminal) => ask.masked(terminal, prompt));
  }

  passphrase(prompt: string): Promise<string[]> {
    return this.#dialog?.secret(prompt) ??
      this.#ask((ask, terminal) => ask.passphrase(terminal, prompt));
  }

  async newPassphrase(prompt: string): Promise<string> {
    const [passphrase] = await (this.#dialog?.secret(prompt) ??
      this.#ask((ask, terminal) => ask.passphrase(terminal, prompt, { confirm: true })));
    if (this.#dialog && (await this.#dialog.secret("Repeat: "))[0] !== passphrase) {
      throw new TuckError("the two answers differ; nothing was saved");
    }
    // The strength check takes most of a second, and nobody would read its warning in a script.
    if (this.#dialog || await this.interactive()) {
      const weakness = (await import("./weak_passphrase.ts")).weakPassphraseWarning(passphrase);
      if (weakness) this.note(weakness);
    }
    return passphrase;
  }

  /** Asks for a value to store: twice, on a terminal. Only a script may leave it empty. */
  async newSecret(prompt: string): Promise<string> {
    const [secret] = await this.#ask((ask, terminal) =>
      ask.masked(terminal, prompt, {
        confirm: true,
        validate: (answer) =>
          answer === "" && terminal.interactive ? "the secret is empty; Ctrl-C cancels" : undefined,
      })
    );
    return secret;
  }

  async text(prompt: string): Promise<string> {
    if (this.#dialog) return (await this.#dialog.secret(prompt))[0];
    return await this.#ask((ask, terminal) => ask.readLine(prompt, { terminal }));
  }

  async confirm(prompt: string): Promise<boolean> {
    if (this.#dialog) return /^y(es)?$/i.test(await this.text(`${prompt}[y/N] `));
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

  /** Shows a spinner until `work` is done. Ctrl-C rejects at once, without waiting for it. */
  async wait<T>(label: string, work: Promise<T>): Promise<T> {
    if (this.#dialog) return await work;
    let frame = 0;
    const timer = setInterval(() => {
      if (!this.#asking) showStatus(`${SPINNER[frame++ % SPINNER.length]} ${label}…`);
    }, SPINNER_MS);
    // After Ctrl-C nothing awaits `work`, and its rejection must not count as unhandled.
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

  /** Runs one question. The prompts are imported only now, since most runs ask nothing. */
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
