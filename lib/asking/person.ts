// The command line's `Person`: someone at a terminal or a dialog, or a script that pipes in its
// answers. Most runs ask nothing, so whatever asks is imported only at the first question.

import { TuckError } from "../base/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import type { Terminal } from "../terminal/device/mod.ts";
import { EndOfInputError } from "../terminal/errors.ts";
import type { Person } from "../vault/mod.ts";
import { AskingForbiddenError, type AskMode } from "./ask_mode.ts";
import type { Asker } from "./dialog/mod.ts";
import { clearStatus, note, showStatus } from "./notes.ts";
import type { Overlay } from "./overlay.ts";
import type { Place, Places } from "./places.ts";
import type { Prompts } from "./prompts.ts";
import type { Respondent } from "./respondent.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_MS = 100;

/** Sends each of a command's questions to where the person is. */
export class CommandPerson implements Person, Disposable {
  /** Whether stdin carries data, so that questions go to the controlling terminal. */
  stdinIsData = false;
  /** What `--ask` says. */
  readonly mode?: AskMode;
  /** Whom a dialog names. */
  readonly asker: () => Asker;
  #places?: Places;
  #overlay?: Overlay;
  #asking = false;
  /** Where the last question went. */
  #lastPlace?: Place["kind"];
  /** What was said since the last question. A dialog repeats it, since stderr may be unseen. */
  readonly #recentNotes: string[] = [];
  /** The passphrases that were typed somewhere other than stdin. */
  readonly #typedElsewhere = new Set<string>();
  #isSparedPassphrase?: (line: string) => Promise<boolean>;

  constructor(mode: AskMode | undefined, asker: () => Asker) {
    this.mode = mode;
    this.asker = asker;
  }

  /**
   * Aborts on Ctrl-C or a signal while the terminal is raw. Outside raw mode they end the process.
   */
  get signal(): AbortSignal | undefined {
    return this.#overlay ? undefined : this.#places?.signal;
  }

  get wrongAnswerHint(): string | undefined {
    if (this.#lastPlace !== "pipe") return undefined;
    return "it was read from a line of stdin; if stdin carries something else, add --ask auto";
  }

  /** The terminal, in raw mode and in this process's turn, for a command's own prompt. */
  async terminal(): Promise<Terminal> {
    return await (await this.#loadPlaces()).terminal();
  }

  async takeTurn(): Promise<boolean> {
    return !this.#asksInOverlay && await (await this.#loadPlaces()).takeTurn();
  }

  /**
   * Leaves raw mode, and lets the next tuck ask. Call it after the last question, before long work
   * or another program.
   */
  releaseTerminal(): void {
    const signal = this.#places?.signal;
    this[Symbol.dispose]();
    signal?.throwIfAborted();
  }

  /** Sends questions and notes to `overlay`, until the result is disposed of. */
  useOverlay(overlay: Overlay): Disposable {
    this.#overlay = overlay;
    return { [Symbol.dispose]: () => this.#overlay = undefined };
  }

  async interactive(): Promise<boolean> {
    if (this.#asksInOverlay) return false;
    return await (await (await this.#loadPlaces()).forQuestions()).respondent.interactive();
  }

  note(message: string): void {
    this.#recentNotes.push(message);
    (this.#overlay?.note ?? note)(message);
  }

  secret(prompt: string, complaint?: string): Promise<string[]> {
    return this.#ask((respondent) => respondent.secret(prompt, complaint)).then(this.#remember);
  }

  passphrase(prompt: string, complaint?: string): Promise<string[]> {
    return this.#ask((respondent) => respondent.passphrase(prompt, complaint)).then(this.#remember);
  }

  async newPassphrase(prompt: string): Promise<string> {
    const passphrase = await this.#ask((respondent) => respondent.newPassphrase(prompt));
    this.#remember([passphrase]);
    // The strength check takes most of a second, and nobody would read its warning in a script.
    if (this.#lastPlace !== "pipe") {
      const weakness = (await import("./weak_passphrase.ts")).weakPassphraseWarning(passphrase);
      if (weakness) this.note(weakness);
    }
    return passphrase;
  }

  text(prompt: string): Promise<string> {
    return this.#ask((respondent) => respondent.text(prompt));
  }

  confirm(prompt: string): Promise<boolean> {
    return this.#ask((respondent) => respondent.confirm(prompt));
  }

  choose(prompt: string, options: readonly string[]): Promise<number> {
    return this.#ask((respondent) => respondent.choose(prompt, options));
  }

  /** Whether a person types the values to store, so that a bad one can be asked for again. */
  async typesValues(): Promise<boolean> {
    return Deno.stdin.isTerminal() || (this.stdinIsData && await this.interactive());
  }

  /** Asks on stdin for a secret to store: twice, on a terminal. */
  newSecret(prompt: string): Promise<string> {
    return this.#askValue((prompts) => prompts.newSecret(prompt));
  }

  /** Asks on stdin for a value to store, once, with a mask. */
  maskedValue(prompt: string): Promise<string> {
    return this.#askValue((prompts) => prompts.maskedValue(prompt));
  }

  /** Asks on stdin for a value to store, in the open. */
  visibleValue(prompt: string): Promise<string> {
    return this.#askValue((prompts) => prompts.text(prompt));
  }

  /** Passes over the next piped line, if it turns out to be a passphrase that nobody asked for. */
  skipNextLineIf(isPassphrase: (line: string) => Promise<boolean>): void {
    this.#isSparedPassphrase = isPassphrase;
  }

  gaveNoAnswer(error: unknown): boolean {
    return error instanceof AskingForbiddenError ||
      (error instanceof Error && error.cause instanceof EndOfInputError);
  }

  /** Shows a spinner until `work` is done. Ctrl-C rejects at once, without waiting for it. */
  async wait<T>(label: string, work: Promise<T>): Promise<T> {
    if (this.#overlay) return await work;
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
    this.#places?.[Symbol.dispose]();
  }

  /** The person is looking at the overlay, so only `--ask never` keeps a question from it. */
  get #asksInOverlay(): boolean {
    return this.#overlay !== undefined && this.mode !== "never";
  }

  async #loadPlaces(): Promise<Places> {
    const { Places } = await import("./places.ts");
    return this.#places ??= new Places(this);
  }

  async #ask<T>(question: (respondent: Respondent) => Promise<T>): Promise<T> {
    const notes = this.#recentNotes.splice(0);
    if (this.#asksInOverlay) {
      this.#lastPlace = "terminal";
      return await question((await import("./overlay.ts")).overlayRespondent(this.#overlay!));
    }
    using _quiet = this.#pauseSpinner();
    const places = await this.#loadPlaces();
    await places.takeTurn();
    const place = await places.forQuestions();
    this.#lastPlace = place.kind;
    if (place.kind === "pipe") return await this.#pastSpared(() => question(place.respondent));
    if (place.kind !== "dialog") return await question(place.respondent);
    // Someone who expects a prompt would otherwise type the passphrase into the shell.
    if (this.mode !== "dialog" && Deno.stderr.isTerminal()) note("asking in a window");
    for (const message of notes) place.respondent.note(message);
    using _signals = places.closeDialogOnSignal();
    return await question(place.respondent);
  }

  async #askValue(question: (prompts: Prompts) => Promise<string>): Promise<string> {
    using _quiet = this.#pauseSpinner();
    const isPiped = !Deno.stdin.isTerminal() && !this.stdinIsData;
    // The program that writes to the pipe may be another tuck, which is waiting for its turn.
    if (isPiped) this.releaseTerminal();
    const prompts = await (await this.#loadPlaces()).forValues();
    const value = await (isPiped ? this.#pastSpared(() => question(prompts)) : question(prompts));
    if (!isPiped || !this.#typedElsewhere.has(value)) return value;
    // A script that knows nothing of TUCK_ASK sends the passphrase first, and then the value.
    throw new TuckError("stdin gave the passphrase where the value belongs; nothing was saved", {
      hint: "with --ask or TUCK_ASK, leave the passphrase out of stdin",
    });
  }

  /**
   * Reads a piped answer, and the next instead if that was the passphrase that nobody asked for.
   */
  async #pastSpared<T>(read: () => Promise<T>): Promise<T> {
    const isPassphrase = this.#isSparedPassphrase;
    this.#isSparedPassphrase = undefined;
    const answer = await read();
    const [line] = [answer].flat();
    return typeof line === "string" && await isPassphrase?.(line) ? await read() : answer;
  }

  #remember = (readings: string[]): string[] => {
    if (this.#lastPlace !== "pipe") this.#typedElsewhere.add(readings[0]);
    return readings;
  };

  #pauseSpinner(): Disposable {
    this.#asking = true;
    clearStatus();
    return { [Symbol.dispose]: () => this.#asking = false };
  }
}
