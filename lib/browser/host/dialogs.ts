// The host's windows. Its stdin and stdout belong to the browser, so it has no other way to ask.

import { DialogCancelledError, DialogPerson } from "../../asking/dialog/mod.ts";
import { note } from "../../asking/mod.ts";
import type { Person } from "../../vault/mod.ts";
import { Refusal } from "../protocol/mod.ts";
import type { HostOptions } from "./options.ts";

/** The windows of one session. */
export class Dialogs {
  readonly #options: HostOptions;
  readonly #closing = new AbortController();
  /** The last report's window. */
  #report?: { readonly dismissal: AbortController; readonly closed: Promise<void> };

  constructor(options: HostOptions) {
    this.#options = options;
  }

  /** A person for one piece of work. `signal` closes their window, as the session's end does. */
  person(signal?: AbortSignal): DialogPerson {
    // tuck shows one window at a time, so an unread report would hold this one up.
    this.#report?.dismissal.abort();
    const { vault, browser } = this.#options;
    return new DialogPerson({ vault, command: `the extension in ${browser}` }, {
      signal: AbortSignal.any([this.#closing.signal, ...signal ? [signal] : []]),
    });
  }

  /** Asks for a yes or a no. */
  async confirm(question: string): Promise<boolean> {
    using person = this.person();
    return await person.confirm(question);
  }

  /** Tells the person why what they clicked for has failed, without waiting for them to read it. */
  report(headline: string, error: unknown): void {
    if (error instanceof DialogCancelledError || this.#closing.signal.aborted) return;
    const { message, hint } = this.#options.explain(error);
    const lines = [message, ...hint ? [`hint: ${hint}`] : []];
    // A browser shows stderr in its console, which is all there is if the dialog itself is broken.
    for (const line of [headline, ...lines]) note(line);
    const dismissal = new AbortController();
    const closed = this.person(dismissal.signal).tell(headline, lines).catch(() => {});
    this.#report = { dismissal, closed };
  }

  /** Closes every window. */
  async close(): Promise<void> {
    this.#closing.abort(new Refusal("denied", "the browser has disconnected"));
    await this.#report?.closed;
  }
}

/**
 * The person of a vault that is held from one request to the next. They are there only for the
 * work that they clicked for, so that a page that loads can never bring up a window.
 */
export class ClickingPerson implements Person {
  #dialog?: DialogPerson;

  /** Lets `work` ask in `dialog`. */
  async during<T>(dialog: DialogPerson, work: () => Promise<T>): Promise<T> {
    this.#dialog = dialog;
    try {
      return await work();
    } finally {
      this.#dialog = undefined;
      dialog[Symbol.dispose]();
    }
  }

  async interactive(): Promise<boolean> {
    return await this.#dialog?.interactive() ?? false;
  }

  async takeTurn(): Promise<boolean> {
    return await this.#dialog?.takeTurn() ?? false;
  }

  note(message: string): void {
    note(message);
    this.#dialog?.note(message);
  }

  secret(prompt: string, complaint?: string): Promise<string[]> {
    return this.#ask((dialog) => dialog.secret(prompt, complaint));
  }

  passphrase(prompt: string, complaint?: string): Promise<string[]> {
    return this.#ask((dialog) => dialog.passphrase(prompt, complaint));
  }

  newPassphrase(prompt: string): Promise<string> {
    return this.#ask((dialog) => dialog.newPassphrase(prompt));
  }

  text(prompt: string): Promise<string> {
    return this.#ask((dialog) => dialog.text(prompt));
  }

  confirm(prompt: string): Promise<boolean> {
    return this.#ask((dialog) => dialog.confirm(prompt));
  }

  choose(prompt: string, options: readonly string[]): Promise<number> {
    return this.#ask((dialog) => dialog.choose(prompt, options));
  }

  /** Nothing aborts the work, so a save still finishes if the browser is closed just after it. */
  wait<T>(_label: string, work: Promise<T>): Promise<T> {
    return work;
  }

  gaveNoAnswer(): boolean {
    return false;
  }

  #ask<T>(question: (dialog: DialogPerson) => Promise<T>): Promise<T> {
    if (this.#dialog) return question(this.#dialog);
    return Promise.reject(new Refusal("locked", "tuck is locked"));
  }
}
