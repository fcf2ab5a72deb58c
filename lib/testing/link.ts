/** How a program ended. */
export interface ExitStatus {
  /** Its exit code, or 128 plus the number of the signal that killed it. */
  code: number;
  /** The signal that killed it, such as `"SIGTERM"`. */
  signal?: string;
}

/** The settings of a pseudo-terminal. */
export interface TerminalMode {
  /** Whether the terminal shows what is typed. */
  echo: boolean;
  /** Whether the terminal gathers input into lines. Raw mode turns this off. */
  canonical: boolean;
  /** Every setting, for comparing. On Linux it is what `stty -g` prints. */
  settings: string;
}

/** Where a link reports what the far end does. */
export interface Receiver {
  data(bytes: Uint8Array): void;
  /** No more output will come. `error` is given if the link broke. */
  end(error?: unknown): void;
  /** Comes after `end`. No status means that the link cannot tell. */
  exit(status?: ExitStatus): void;
}

/** A connection to a program. An optional member is absent where the link cannot do it. */
export interface Link {
  readonly pid?: number;
  readonly cwd?: string;
  /** True where nothing at the far end would read the terminal's answers to queries. */
  readonly scripted?: boolean;
  write(bytes: Uint8Array, stop: AbortSignal): Promise<void>;
  /** Absent where the end of input is the Ctrl-D key. */
  endInput?(): Promise<void>;
  signal?(name: Deno.Signal): void;
  resize?(columns: number, rows: number): void;
  mode?(): TerminalMode;
  setEcho?(on: boolean): void;
  /** Whether output is waiting to be received. */
  hasOutput?(): boolean;
  /** Whether the program waits for input, and all that it printed first has been received. */
  wantsInput?(quietSince: number): boolean;
  /** Whether the terminal holds the start of a line that the program cannot read yet. */
  isMidLine?(): boolean;
  hangUp(): Promise<void>;
  /** Ends the program and frees everything. */
  close(): Promise<void>;
}

/** Opens a link whose terminal has this size. */
export type OpenLink = (
  receiver: Receiver,
  size: { columns: number; rows: number },
) => Link | Promise<Link>;

/** Thrown by a link that was sent something other than what it awaited. */
export class UnexpectedInput extends Error {
  constructor(readonly expected: string | RegExp | undefined, readonly actual: string) {
    super("unexpected input");
  }
}
