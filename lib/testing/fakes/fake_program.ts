import { drive, type Program, type ProgramOptions } from "../driver/mod.ts";
import { type ExitStatus, type Link, type Receiver, UnexpectedInput } from "../link.ts";

/** One thing that a fake program does. */
export type FakeStep =
  /** Prints this. Nothing is translated: a new row takes `\r\n`. */
  | { output: string }
  /** Waits to be sent this next. A RegExp must match by the end of the line. Enter is `\r`. */
  | { input: string | RegExp }
  /** Waits for this signal. */
  | { signal: string }
  /** Waits for the terminal to be given this size. */
  | { resize: { columns: number; rows: number } }
  /** Exits. A script without this step exits with code 0 when it runs out. */
  | { exit: number | ExitStatus };

/** Drives a script in place of a program. A send that the script does not expect fails. */
export async function fakeProgram(
  script: readonly FakeStep[],
  options: ProgramOptions = {},
): Promise<Program> {
  script.forEach((step, index) => {
    const [kind, ...others] = Object.keys(step);
    if (/^(output|input|signal|resize|exit)$/.test(kind) && others.length === 0) return;
    throw new TypeError(`step ${index + 1} needs one of output, input, signal, resize and exit`);
  });
  return await drive(options, (receiver) => new ScriptLink(script, receiver));
}

class ScriptLink implements Link {
  readonly scripted = true;
  #script: FakeStep[];
  #position = 0;
  #receiver: Receiver;
  #input = "";
  #decoder = new TextDecoder("utf-8", { ignoreBOM: true });

  constructor(script: readonly FakeStep[], receiver: Receiver) {
    this.#script = [...script, { exit: 0 }];
    this.#receiver = receiver;
    this.#play();
  }

  get #step(): FakeStep {
    return this.#script[this.#position];
  }

  // deno-lint-ignore require-await
  async write(bytes: Uint8Array): Promise<void> {
    this.#input += this.#decoder.decode(bytes, { stream: true });
    while (this.#input !== "") {
      const step = this.#step;
      const length = "input" in step ? matchedLength(step.input, this.#input) : "never";
      if (length === "not yet") return;
      if (length === "never") {
        const actual = this.#input;
        this.#input = "";
        throw this.#unexpected(actual);
      }
      this.#input = this.#input.slice(length);
      this.#advance();
    }
  }

  signal(name: Deno.Signal): void {
    const step = this.#step;
    if (!("signal" in step && step.signal === name)) throw this.#unexpected(name);
    this.#advance();
  }

  resize(columns: number, rows: number): void {
    const step = this.#step;
    // A program need not care about its size, so a script that says nothing of it allows any.
    if (!("resize" in step)) return;
    const isExpected = step.resize.columns === columns && step.resize.rows === rows;
    if (!isExpected) throw this.#unexpected(`${columns}x${rows}`);
    this.#advance();
  }

  wantsInput(): boolean {
    return "input" in this.#step;
  }

  hangUp(): Promise<void> {
    this.#receiver.end();
    this.#receiver.exit();
    return Promise.resolve();
  }

  close(): Promise<void> {
    return this.hangUp();
  }

  #advance(): void {
    this.#position++;
    this.#play();
  }

  #play(): void {
    let step = this.#step;
    for (; "output" in step; step = this.#script[++this.#position]) {
      this.#receiver.data(new TextEncoder().encode(step.output));
    }
    if (!("exit" in step)) return;
    this.#receiver.end();
    this.#receiver.exit(typeof step.exit === "number" ? { code: step.exit } : step.exit);
  }

  #unexpected(actual: string): UnexpectedInput {
    const step = this.#step;
    if ("input" in step) return new UnexpectedInput(step.input, actual);
    if ("signal" in step) return new UnexpectedInput(step.signal, actual);
    if (!("resize" in step)) return new UnexpectedInput(undefined, actual);
    return new UnexpectedInput(`${step.resize.columns}x${step.resize.rows}`, actual);
  }
}

/** How many characters of the input match, "not yet" if more input could match, or else "never". */
function matchedLength(expected: string | RegExp, input: string): number | "not yet" | "never" {
  if (typeof expected === "string") {
    if (input.startsWith(expected)) return expected.length;
    return expected.startsWith(input) ? "not yet" : "never";
  }
  const match = new RegExp(expected, expected.flags.replace(/[gy]/g, "") + "y").exec(input);
  if (match) return match[0].length;
  return /[\r\n]/.test(input) ? "never" : "not yet";
}
