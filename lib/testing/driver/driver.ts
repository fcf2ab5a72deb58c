import type { ExitStatus, OpenLink, TerminalMode } from "../link.ts";
import type { Alternative, Match, Pattern } from "../matching/mod.ts";
import {
  type Cell,
  type Cursor,
  encodeKey,
  encodePaste,
  markSecrets,
  screenshot,
  trimRows,
} from "../screen/mod.ts";
import { HIDDEN } from "../secrets.ts";
import { checkSize, Connection } from "./connection.ts";
import type { LineHandler, Step, StepMatch } from "./conversation.ts";
import { runDialogue } from "./dialogue.ts";
import {
  expectEchoOff,
  expectExit,
  expectInput,
  expectOutput,
  expectScreen,
  expectText,
} from "./expecting.ts";
import { interact } from "./interact.ts";
import { handleLines } from "./line_handler.ts";
import type { ExpectedExit, InteractOptions, Program, ProgramOptions } from "./program.ts";
import { Sender } from "./sending.ts";
import type { WaitOptions } from "./waiting.ts";

const ENTER = "\r";
const CTRL_D = "\x04";

/** Opens a link of any kind, and wraps it in the `Program` API. */
export async function drive(options: ProgramOptions, openLink: OpenLink): Promise<Program> {
  return new Driver(await Connection.open(options, openLink));
}

class Driver implements Program {
  #connection: Connection;
  #sender: Sender;
  #encoder = new TextEncoder();

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#sender = new Sender(connection);
  }

  get pid(): number | undefined {
    return this.#connection.link.pid;
  }

  get cwd(): string | undefined {
    return this.#connection.link.cwd;
  }

  get running(): boolean {
    return !this.#connection.exit;
  }

  expect(what: Alternative | readonly Alternative[], options: WaitOptions = {}): Promise<Match> {
    return expectOutput(this.#connection, what, options);
  }

  expectText(
    what: Alternative | readonly Alternative[],
    options: WaitOptions = {},
  ): Promise<Match> {
    return expectText(this.#connection, what, options);
  }

  expectScreen(pattern: Pattern, options: WaitOptions = {}): Promise<Match> {
    return expectScreen(this.#connection, pattern, options);
  }

  expectExit(code?: ExpectedExit, options: WaitOptions = {}): Promise<ExitStatus> {
    return expectExit(this.#connection, code, options);
  }

  expectInput(options: WaitOptions = {}): Promise<void> {
    return expectInput(this.#connection, options);
  }

  async send(input: string | Uint8Array, options: WaitOptions = {}): Promise<void> {
    const text = input instanceof Uint8Array ? new TextDecoder().decode(input) : checkText(input);
    const run = (stop: AbortSignal) => this.#write(input, text, stop);
    await this.#sender.deliver({ action: "send input", run }, options);
  }

  async sendLine(text = "", options?: WaitOptions): Promise<void> {
    await this.send(checkText(text) + ENTER, options);
  }

  async sendSecret(secret: string, options: WaitOptions = {}): Promise<void> {
    this.#connection.secrets.add(checkText(secret));
    await this.#sender.deliver({
      action: "send a secret",
      prepare: (options) => expectEchoOff(this.#connection, options),
      run: (stop) => this.#write(secret + ENTER, HIDDEN + ENTER, stop),
    }, options);
  }

  async press(keys: string | readonly string[], options?: WaitOptions): Promise<void> {
    const { applicationCursorKeysMode } = this.#connection.screen.modes;
    const encoded = [keys].flat().map((key) => encodeKey(key, applicationCursorKeysMode));
    await this.send(encoded.join(""), options);
  }

  async paste(text: string, options?: WaitOptions): Promise<void> {
    await this.send(encodePaste(text, this.#connection.screen.modes.bracketedPasteMode), options);
  }

  endInput(options: WaitOptions = {}): Promise<void> {
    const { link } = this.#connection;
    const run = (stop: AbortSignal) => {
      if (link.endInput) return link.endInput();
      // In the middle of a line, the first Ctrl-D only flushes that line to the program.
      const keys = CTRL_D.repeat(link.isMidLine?.() ? 2 : 1);
      return this.#write(keys, keys, stop);
    };
    return this.#sender.deliver({ action: "end the input", run }, options);
  }

  signal(name: Deno.Signal, options: WaitOptions = {}): Promise<void> {
    const { link, events } = this.#connection;
    const run = () => {
      if (!link.signal) throw new Error("this link carries no signals");
      events.emit({ type: "signal", signal: name });
      link.signal(name);
    };
    return this.#sender.deliver({ action: `send ${name}`, outOfBand: true, run }, options);
  }

  async resize(columns: number, rows: number, options: WaitOptions = {}): Promise<void> {
    const size = checkSize(columns, rows);
    const { link, screen, secrets, events, conditions } = this.#connection;
    const run = () => {
      if (columns < screen.size.columns) markSecrets(screen, secrets);
      screen.resize(columns, rows);
      events.emit({ type: "resize", ...size });
      link.resize?.(columns, rows);
      conditions.changed();
    };
    await this.#sender.deliver({ action: "resize the terminal", run }, options);
  }

  setEcho(on: boolean, options: WaitOptions = {}): Promise<void> {
    const { link } = this.#connection;
    const run = () => {
      if (!link.setEcho) throw new Error("only a spawned program's terminal can be set");
      link.setEcho(on);
    };
    return this.#sender.deliver({ action: `turn echo ${on ? "on" : "off"}`, run }, options);
  }

  hangUp(): Promise<void> {
    return this.#connection.link.hangUp();
  }

  dialogue(steps: readonly Step[], options: WaitOptions = {}): Promise<StepMatch[]> {
    return runDialogue(this, this.#connection, steps, options);
  }

  eachLine(handler: LineHandler, options: WaitOptions = {}): Promise<void> {
    return handleLines(this.#connection, handler, options);
  }

  interact(options: InteractOptions = {}): Promise<void> {
    return interact(this, this.#connection, this.#sender, options);
  }

  screen({ trim = true }: { trim?: boolean } = {}): string {
    const rows = this.#connection.screen.rows();
    return trim ? trimRows(rows) : rows.join("\n");
  }

  screenshot(): string {
    return screenshot(this.#connection.screen, this.#connection.secrets);
  }

  scrollback(): string {
    return this.#connection.screen.scrollback();
  }

  isAlternateScreen(): boolean {
    return this.#connection.screen.isAlternate;
  }

  cursor(): Cursor {
    return this.#connection.screen.cursor();
  }

  cell(row: number, column: number): Cell {
    return this.#connection.screen.cell(row, column);
  }

  output(): string {
    return this.#connection.buffer.recent;
  }

  mode(): TerminalMode {
    const connection = this.#connection;
    try {
      if (!connection.link.mode) throw new Error("only a spawned program's terminal can be asked");
      return connection.link.mode();
    } catch (error) {
      throw connection.failure("link", `Cannot read the mode: ${connection.explain(error)}.`);
    }
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #write(input: string | Uint8Array, shown: string, stop: AbortSignal): Promise<void> {
    this.#connection.events.emit({ type: "send", text: shown });
    const bytes = typeof input === "string" ? this.#encoder.encode(input) : input;
    return this.#connection.link.write(bytes, stop);
  }
}

function checkText(text: string): string {
  if (typeof text === "string") return text;
  throw new TypeError(`expected a string to send, not ${typeof text}`);
}
