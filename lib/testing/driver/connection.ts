import type { Size } from "../../terminal/device/mod.ts";
import type { ExitStatus, Link, OpenLink } from "../link.ts";
import { OutputBuffer } from "../matching/mod.ts";
import { redactedScreen, Screen } from "../screen/mod.ts";
import { Secrets } from "../secrets.ts";
import { EventFeed, openDestination, openObservers, Tee } from "../watching/mod.ts";
import { describeStatus, escapeControls, frame } from "../wording.ts";
import { ExpectError, type FailureReason } from "./errors.ts";
import type { ProgramOptions } from "./program.ts";
import { checkTimeout, Conditions, DEFAULT_TIMEOUT } from "./waiting.ts";

const SEARCH_DELAY_MS = 10;
// The emulator replies to queries, such as for the cursor's position. If a program keeps asking and
// never reads, replies beyond this length are dropped.
const MAX_UNSENT_REPLIES = 65_536;

/**
 * A link, and the state built from its output: the screen, the unread text and the exit status. It
 * reads continuously, so the program never blocks on a full pipe.
 */
export class Connection {
  readonly secrets = new Secrets();
  readonly conditions = new Conditions();
  readonly timeout: number;
  readonly buffer: OutputBuffer;
  readonly screen: Screen;
  readonly events: EventFeed;
  link!: Link;
  /** Whether the output has ended. */
  ended = false;
  /** Set once the program is gone. It has no status where the link cannot tell. */
  exit?: { status?: ExitStatus };
  /** Why the link broke, if it did. */
  linkError?: string;
  lastActivity = performance.now();
  /** Shows the output on a person's terminal, which then answers the program's queries itself. */
  mirror?: (text: string) => void;

  #tee?: Tee;
  #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #files: DisposableStack;
  #searchTimer?: ReturnType<typeof setTimeout>;
  #unsentReplies = "";
  #sendingReplies?: Promise<void>;
  #closing = new AbortController();
  #closed?: Promise<void>;

  static async open(options: ProgramOptions, openLink: OpenLink): Promise<Connection> {
    const size = checkSize(options.columns ?? 80, options.rows ?? 24);
    const scrollback = checkCount("scrollback", options.scrollback ?? 1000, 0);
    const screen = await Screen.open(size.columns, size.rows, scrollback);
    const connection = new Connection(options, screen, size);
    try {
      connection.link = await openLink({
        data: (bytes) => connection.#data(bytes),
        end: (error) => connection.#end(error),
        exit: (status) => connection.#exit(status),
      }, size);
    } catch (error) {
      connection.#files.dispose();
      throw error;
    }
    // Sends the replies to any queries that came while the link was opening.
    connection.#reply("");
    return connection;
  }

  private constructor(options: ProgramOptions, screen: Screen, size: Size) {
    this.timeout = checkTimeout(options.timeout ?? DEFAULT_TIMEOUT);
    this.buffer = new OutputBuffer(checkCount("bufferSize", options.bufferSize ?? 2 ** 20, 1));
    this.screen = screen;
    screen.onReply((text) => this.mirror || this.#reply(text));
    for (const secret of checkSecrets(options.secrets ?? [])) this.secrets.add(secret);
    using files = new DisposableStack();
    this.events = new EventFeed(openObservers(options, size, files), this.secrets);
    if (options.tee !== undefined) {
      this.#tee = new Tee(openDestination(options.tee, files, options.append), this.secrets);
    }
    this.#files = files.move();
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** An error that adds the program's state to `summary`, which must already be free of secrets. */
  failure(reason: FailureReason, summary: string): ExpectError {
    const screen = redactedScreen(this.screen, this.secrets);
    const message = `${summary}\n${this.#state()}\n${frame(screen)}`;
    return new ExpectError(message, { reason, screen, status: this.exit?.status });
  }

  /** Another error's message, with secrets hidden. Never attach the error itself as a `cause`. */
  explain(error: unknown): string {
    return escapeControls(this.secrets.hide(error instanceof Error ? error.message : `${error}`));
  }

  close(): Promise<void> {
    return this.#closed ??= this.#close();
  }

  async #close(): Promise<void> {
    using _files = this.#files;
    this.#closing.abort();
    try {
      await this.link.close();
    } finally {
      this.#end();
      this.#exit();
      this.#changed();
    }
    this.events.close();
    this.#tee?.close();
  }

  #data(bytes: Uint8Array): void {
    if (this.ended) return;
    this.#tee?.copy(bytes);
    this.#receive(this.#decoder.decode(bytes, { stream: true }));
  }

  #receive(text: string): void {
    if (text === "" || this.ended) return;
    this.lastActivity = performance.now();
    this.screen.write(text);
    this.mirror?.(text);
    this.buffer.append(text);
    this.events.emit({ type: "receive", text });
    if (this.buffer.searchCanWait) {
      this.#searchTimer ??= setTimeout(() => this.#changed(), SEARCH_DELAY_MS);
    } else {
      this.#changed();
    }
    this.buffer.trim();
  }

  #end(error?: unknown): void {
    if (this.ended) return;
    this.#receive(this.#decoder.decode());
    this.ended = true;
    if (error !== undefined) this.linkError = this.explain(error);
    this.events.flush();
    this.#tee?.flush();
    this.#changed();
  }

  #exit(status?: ExitStatus): void {
    if (this.exit) return;
    this.exit = { status };
    if (status) this.events.emit({ type: "exit", status });
    this.#changed();
  }

  #changed(): void {
    clearTimeout(this.#searchTimer);
    this.#searchTimer = undefined;
    this.conditions.changed();
  }

  // Replies bypass the `Sender`'s queue. A queued send may be waiting for a program that is itself
  // waiting for the reply.
  #reply(text: string): void {
    if (this.#unsentReplies.length < MAX_UNSENT_REPLIES) this.#unsentReplies += text;
    if (!this.link || this.link.scripted) return;
    if (this.#sendingReplies || this.#unsentReplies === "") return;
    const bytes = new TextEncoder().encode(this.#unsentReplies);
    this.#unsentReplies = "";
    this.#sendingReplies = this.link.write(bytes, this.#closing.signal).then(() => {
      this.#sendingReplies = undefined;
      this.#reply("");
    }, () => {
      // The program has stopped listening, which the next send or expect reports.
      this.#sendingReplies = undefined;
    });
  }

  #state(): string {
    if (this.exit?.status) return `The program ${describeStatus(this.exit.status)}.`;
    if (this.linkError !== undefined) return `The link broke: ${this.linkError}`;
    if (this.exit) return "The link is closed, and gave no exit status.";
    return `The program is still running${this.ended ? ", but its terminal is closed" : ""}.`;
  }
}

export function checkSize(columns: number, rows: number): Size {
  // xterm needs two columns, for a wide character.
  return {
    columns: checkCount("columns", columns, 2, 4096),
    rows: checkCount("rows", rows, 1, 4096),
  };
}

function checkSecrets(secrets: Iterable<string>): string[] {
  const list = [...secrets];
  if (typeof secrets !== "string" && list.every((one) => typeof one === "string")) return list;
  throw new TypeError("secrets must be a list of strings");
}

function checkCount(name: string, value: number, min: number, max = 2 ** 27): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}`);
}
