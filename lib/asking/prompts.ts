import { TuckError } from "../base/mod.ts";
import type { Terminal } from "../terminal/device/mod.ts";
import { EndOfInputError } from "../terminal/errors.ts";
import {
  confirm,
  readLine,
  readPassword,
  type ReadPasswordOptions,
  readPasswordReadings,
  select,
} from "../terminal/prompts/mod.ts";
import { inputHint } from "./input_hint.ts";
import { note } from "./notes.ts";
import type { Respondent } from "./respondent.ts";

/** Asks on a terminal. If that stands for a pipe, each answer is one line of it. */
export class Prompts implements Respondent {
  readonly #terminal: Terminal;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  interactive(): Promise<boolean> {
    return Promise.resolve(this.#terminal.interactive);
  }

  secret(prompt: string, complaint?: string): Promise<string[]> {
    if (complaint) note(complaint);
    return this.#masked(prompt);
  }

  passphrase(prompt: string, complaint?: string): Promise<string[]> {
    if (complaint) note(complaint);
    return this.#masked(prompt, { validate: refuseEmptyPassphrase });
  }

  async newPassphrase(prompt: string): Promise<string> {
    return (await this.#masked(prompt, { validate: refuseEmptyPassphrase, confirm: true }))[0];
  }

  /** Asks for a value to store: twice, on a terminal. Only a script may leave it empty. */
  async newSecret(prompt: string): Promise<string> {
    const validate = (answer: string): string | undefined =>
      answer === "" && this.#terminal.interactive
        ? "the secret is empty; Ctrl-C cancels"
        : undefined;
    return (await this.#masked(prompt, { validate, confirm: true }))[0];
  }

  /** Asks once for a value to store. */
  maskedValue(prompt: string): Promise<string> {
    return explainingEnd(prompt, readPassword(prompt, { terminal: this.#terminal }));
  }

  text(prompt: string): Promise<string> {
    return readLine(prompt, { terminal: this.#terminal });
  }

  confirm(prompt: string): Promise<boolean> {
    return confirm(prompt, { terminal: this.#terminal });
  }

  async choose(prompt: string, options: readonly string[]): Promise<number> {
    return options.indexOf(await select(prompt, options, { terminal: this.#terminal }));
  }

  #masked(prompt: string, options: ReadPasswordOptions = {}): Promise<string[]> {
    const terminal = this.#terminal;
    return explainingEnd(prompt, readPasswordReadings(prompt, { ...options, terminal }));
  }
}

/** Waits for an answer. If the input ends first, the error names the question. */
async function explainingEnd<Answer>(prompt: string, answer: Promise<Answer>): Promise<Answer> {
  try {
    return await answer;
  } catch (error) {
    if (!(error instanceof EndOfInputError)) throw error;
    const question = prompt.replace(/: $/, "");
    throw new TuckError(`no answer to "${question}": ${error.message}`, {
      hint: inputHint(error),
      cause: error,
    });
  }
}

function refuseEmptyPassphrase(answer: string): string | undefined {
  return answer === "" ? "the passphrase is empty" : undefined;
}
