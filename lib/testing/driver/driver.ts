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

/** Opens a link of any kind, and puts the one API on it. */
export async function drive(options: ProgramOptions, openLink: OpenLink): Promise<Program> {
  return new Driver(await Connection.open(options, openLink));
}

class Driver implements Program {
  #to: Connection;
  #sender: Sender;
  #encoder = new TextEncoder();

  constructor(connection: Connection) {
    this.#to = connection;
    this.#sender = new Sender(connection);
  }

  get pid(): number | undefined {
    return this.#to.link.pid;
  }

  get cwd(): string | undefined {
    return this.#to.link.cwd;
  }

  get running(): boolean {
    return !this.#to.exit;
  }

  expect(what: Alternative | readonly Alternative[], options: WaitOptions = {}): Promise<Match> {
    return expectOutput(this.#to, what, options);
  }

  expectText(
    what: Alternative | readonly Alternative[],
    options: WaitOptions = {},
  ): Promise<Match> {
    return expectText(this.#to, what, options);
  }

  expectScreen(pattern: Pattern, options: WaitOptions = {}): Promise<Match> {
    return expectScreen(this.#to, pattern, options);
  }

  expectExit(code?: ExpectedExit, options: WaitOptions = {}): Promise<ExitStatus> {
    return expectExit(this.#to, code, options);
  }

  expectInput(options: WaitOptions = {}): Promise<void> {
    return expectInput(this.#to, options);
  }

  async send(input: string | Uint8Array, options: WaitOptions = {}): Promise<void> {
    const text = input instanceof Uint8Array ? new TextDecoder().decode(input) : checkText(input);
    const run = (stop: AbortSignal) => this.#write(input, text, stop);
    await this.#sender.deliver({ doing: "send input", run }, options);
  }

  async sendLine(text = "", options?: WaitOptions): Promise<void> {
    await this.send(checkText(text) + ENTER, options);
  }

  async sendSecret(secret: string, options: WaitOptions = {}): Promise<void> {
    this.#to.secrets.add(checkText(secret));
    await this.#sender.deliver({
      doing: "send a secret",
      prepare: (options) => expectEchoOff(this.#to, options),
      run: (stop) => this.#write(secret + ENTER, HIDDEN + ENTER, stop),
    }, options);
  }

  async press(keys: string | readonly string[], options?: WaitOptions): Promise<void> {
    const { applicationCursorKeysMode } = this.#to.screen.modes;
    const encoded = [keys].flat().map((key) => encodeKey(key, applicationCursorKeysMode));
    await this.send(encoded.join(""), options);
  }

  async paste(text: string, options?: WaitOptions): Promise<void> {
    await this.send(encodePaste(text, this.#to.screen.modes.bracketedPasteMode), options);
  }

  endInput(options: WaitOptions = {}): Promise<void> {
    const { link } = this.#to;
    const run = (stop: AbortSignal) => {
      if (link.endInput) return link.endInput();
      // On a line that has been begun, the first Ctrl-D only hands that line over.
      const keys = CTRL_D.repeat(link.isMidLine?.() ? 2 : 1);
      return this.#write(keys, keys, stop);
    };
    return this.#sender.deliver({ doing: "end the input", run }, options);
  }

  signal(name: Deno.Signal, options: WaitOptions = {}): Promise<void> {
    const { link, events } = this.#to;
    const run = () => {
      if (!link.signal) throw new Error("this link carries no signals");
      events.emit({ type: "signal", signal: name });
      link.signal(name);
    };
    return this.#sender.deliver({ doing: `send ${name}`, outOfBand: true, run }, options);
  }

  async resize(columns: number, rows: number, options: WaitOptions = {}): Promise<void> {
    const size = checkSize(columns, rows);
    const { link, screen, secrets, events, conditions } = this.#to;
    const run = () => {
      if (columns < screen.size.columns) markSecrets(screen, secrets);
      screen.resize(columns, rows);
      events.emit({ type: "resize", ...size });
      link.resize?.(columns, rows);
      conditions.changed();
    };
    await this.#sender.deliver({ doing: "resize the terminal", run }, options);
  }

  setEcho(on: boolean, options: WaitOptions = {}): Promise<void> {
    const { link } = this.#to;
    const run = () => {
      if (!link.setEcho) throw new Error("only a spawned program's terminal can be set");
      link.setEcho(on);
    };
    return this.#sender.deliver({ doing: `turn echo ${on ? "on" : "off"}`, run }, options);
  }

  hangUp(): Promise<void> {
    return this.#to.link.hangUp();
  }

  dialogue(steps: readonly Step[], options: WaitOptions = {}): Promise<StepMatch[]> {
    return runDialogue(this, this.#to, steps, options);
  }

  eachLine(handler: LineHandler, options: WaitOptions = {}): Promise<void> {
    return handleLines(this.#to, handler, options);
  }

  interact(options: InteractOptions = {}): Promise<void> {
    return interact(this, this.#to, this.#sender, options);
  }

  screen({ trim = true }: { trim?: boolean } = {}): string {
    const rows = this.#to.screen.rows();
    return trim ? trimRows(rows) : rows.join("\n");
  }

  screenshot(): string {
    return screenshot(this.#to.screen, this.#to.secrets);
  }

  scrollback(): string {
    return this.#to.screen.scrollback();
  }

  isAlternateScreen(): boolean {
    return this.#to.screen.isAlternate;
  }

  cursor(): Cursor {
    return this.#to.screen.cursor();
  }

  cell(row: number, column: number): Cell {
    return this.#to.screen.cell(row, column);
  }

  output(): string {
    return this.#to.buffer.recent;
  }

  mode(): TerminalMode {
    const to = this.#to;
    try {
      if (!to.link.mode) throw new Error("only a spawned program's terminal can be asked");
      return to.link.mode();
    } catch (error) {
      throw to.failure("link", `Cannot read the mode: ${to.explain(error)}.`);
    }
  }

  close(): Promise<void> {
    return this.#to.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #write(input: string | Uint8Array, shown: string, stop: AbortSignal): Promise<void> {
    this.#to.events.emit({ type: "send", text: shown });
    const bytes = typeof input === "string" ? this.#encoder.encode(input) : input;
    return this.#to.link.write(bytes, stop);
  }
}

function checkText(text: string): string {
  if (typeof text === "string") return text;
  throw new TypeError(`expected a string to send, not ${typeof text}`);
}
