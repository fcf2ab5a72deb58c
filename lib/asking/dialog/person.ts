import { askWithRetries, TuckError, WrongAnswer } from "../../base/mod.ts";
import { abortable } from "../../terminal/abortable.ts";
import { MismatchError } from "../../terminal/errors.ts";
import { printable } from "../../terminal/text/printable.ts";
import type { Person } from "../../vault/mod.ts";
import { type Turn, waitForTurn } from "../turn.ts";
import { type Asker, describe, shortened } from "./description.ts";
import { dialogProgram, type Outcome, type Patience, showWindow, type Window } from "./pinentry.ts";

const PATIENCE: Patience = { start: 10, answer: 300 };
const MAX_NOTES_SHOWN = 4;
const MAX_COMPLAINT_LENGTH = 200;
/** A prompt that fits beside the field, and holds nothing that a toolkit would take for markup. */
const PLAIN_LABEL = /^[A-Za-z ]{1,24}:$/;

/** The person closed the window, or pressed Cancel. */
export class DialogCancelledError extends TuckError {
  constructor() {
    super("the dialog was cancelled");
  }
}

/** Options of a {@linkcode DialogPerson}. */
export interface DialogPersonOptions {
  /** Closes the window, or ends the wait for a turn. The question rejects with its reason. */
  readonly signal?: AbortSignal;
  /** The dialog's program. By default `TUCK_PINENTRY`, or `pinentry` where there is a display. */
  readonly program?: string;
  /** By default ten seconds for the program to start, and five minutes for an answer. */
  readonly patience?: Patience;
}

/**
 * Asks each question in a window. A cancelled, missing or broken dialog is a `TuckError`.
 *
 * The user's tucks show one window at a time. Opening a vault keeps that turn, so make one of these
 * for each piece of work, and dispose of it afterwards.
 */
export class DialogPerson implements Person, Disposable {
  readonly signal?: AbortSignal;
  readonly #asker: Asker;
  readonly #program?: string;
  readonly #patience: Patience;
  /** What was said since the last question. The next window shows it, as a terminal would. */
  #notes: string[] = [];
  #turn?: Turn;

  constructor(asker: Asker, options: DialogPersonOptions = {}) {
    this.#asker = asker;
    this.signal = options.signal;
    this.#program = options.program ?? dialogProgram();
    this.#patience = options.patience ?? PATIENCE;
  }

  interactive(): Promise<boolean> {
    return Promise.resolve(this.#program !== undefined);
  }

  async takeTurn(): Promise<boolean> {
    if (this.#program === undefined) return false;
    this.#turn ??= await waitForTurn("dialog", this.signal);
    return this.#turn.waited;
  }

  note(message: string): void {
    this.#notes = [...this.#notes, message].slice(-MAX_NOTES_SHOWN);
  }

  async secret(prompt: string, complaint?: string): Promise<string[]> {
    return [(await this.#askMasked(prompt, this.#takeNotes(), complaint)).text];
  }

  async passphrase(prompt: string, complaint?: string): Promise<string[]> {
    return [(await this.#askNonEmpty(prompt, complaint)).text];
  }

  async newPassphrase(prompt: string): Promise<string> {
    const { text, wasRepeated } = await this.#askNonEmpty(prompt, undefined, {
      SETREPEAT: "Repeat:",
      SETREPEATERROR: "the two answers differ",
    });
    // A pinentry without a second field gets a second window.
    if (!wasRepeated && (await this.secret("Repeat: "))[0] !== text) throw new MismatchError();
    return text;
  }

  /** The answer is masked, since pinentry has no other kind of field. */
  async text(prompt: string): Promise<string> {
    return (await this.secret(prompt))[0];
  }

  /** Cancelling, or closing the window, means no. */
  async confirm(prompt: string): Promise<boolean> {
    const details = [...this.#takeNotes(), prompt.trim()];
    return (await this.#askYesOrNo(details, "Yes", "No")).kind === "accepted";
  }

  /** Offers the options one after another, since not every pinentry has a third button. */
  async choose(prompt: string, options: readonly string[]): Promise<number> {
    const question = [...this.#takeNotes(), prompt.trim()];
    for (const offered of options.keys()) {
      const list = options.map((text, i) => `${i === offered ? "→" : " "} ${i + 1}. ${text}`);
      const no = offered < options.length - 1 ? "Next" : "Cancel";
      const { kind } = await this.#askYesOrNo([...question, ...list], `Choose ${offered + 1}`, no);
      if (kind === "accepted") return offered;
      if (kind === "closed") break;
    }
    throw new DialogCancelledError();
  }

  /** Shows a message under a fixed headline, until the person closes it. */
  async tell(headline: string, details: readonly string[]): Promise<void> {
    await this.#show("MESSAGE", { SETDESC: describe(headline, this.#asker, details) });
  }

  wait<T>(_label: string, work: Promise<T>): Promise<T> {
    return abortable(work, this.signal);
  }

  gaveNoAnswer(): boolean {
    return false;
  }

  /** Gives up the turn. Another question may still follow. */
  [Symbol.dispose](): void {
    this.#turn?.[Symbol.dispose]();
    this.#turn = undefined;
  }

  #takeNotes(): string[] {
    return this.#notes.splice(0);
  }

  #askNonEmpty(prompt: string, complaint?: string, more?: Window["settings"]): Promise<Answer> {
    const notes = this.#takeNotes();
    return askWithRetries(() => true, async (wasEmpty) => {
      const answer = await this.#askMasked(prompt, notes, wasEmpty ?? complaint, more);
      const reason = "the passphrase is empty";
      return answer.text === "" ? new WrongAnswer(reason, new TuckError(reason)) : answer;
    });
  }

  async #askMasked(
    prompt: string,
    notes: readonly string[],
    complaint?: string,
    more?: Window["settings"],
  ): Promise<Answer> {
    const question = prompt.trim();
    const isLabel = PLAIN_LABEL.test(question);
    const details = isLabel ? notes : [...notes, question];
    const outcome = await this.#show("GETPIN", {
      SETDESC: describe("tuck needs a passphrase or a PIN.", this.#asker, details),
      SETPROMPT: isLabel ? question : "Answer:",
      // A complaint may quote a file's name, and has no fixed first line to keep Qt from HTML.
      SETERROR: complaint &&
        shortened(printable(complaint).replaceAll("<", "‹"), MAX_COMPLAINT_LENGTH),
      ...more,
    });
    if (outcome.kind !== "accepted") throw new DialogCancelledError();
    return outcome;
  }

  #askYesOrNo(details: readonly string[], yes: string, no: string): Promise<Outcome> {
    return this.#show("CONFIRM", {
      SETDESC: describe("tuck needs your decision.", this.#asker, details),
      SETOK: yes,
      SETCANCEL: no,
    });
  }

  async #show(kind: Window["kind"], settings: Window["settings"]): Promise<Outcome> {
    if (this.#program === undefined) {
      throw new TuckError("there is no display to show a dialog on", {
        hint: "set DISPLAY or WAYLAND_DISPLAY, or name the dialog's program in TUCK_PINENTRY",
      });
    }
    using _turn = this.#turn ? undefined : await waitForTurn("dialog", this.signal);
    const window = { kind, settings: { SETTITLE: "tuck", ...settings } };
    return await showWindow(this.#program, window, this.#patience, this.signal);
  }
}

type Answer = Extract<Outcome, { kind: "accepted" }>;
