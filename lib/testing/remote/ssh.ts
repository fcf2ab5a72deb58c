import {
  checkTimeout,
  Conditions,
  DEFAULT_TIMEOUT,
  drive,
  type Program,
  type ProgramOptions,
  SpawnError,
} from "../driver/mod.ts";
import type { ExitStatus, Link, Receiver } from "../link.ts";
import { TERMINAL_TYPE } from "../screen/mod.ts";

/** What is used of an `ssh2` client. The toolkit does not depend on that package. */
export interface SshClient {
  /** Opens a shell on a pseudo-terminal. */
  shell(
    window: { term: string; cols: number; rows: number },
    opened: (error: Error | undefined, channel: SshChannel) => void,
  ): unknown;
}

/** What is used of an `ssh2` channel. */
export interface SshChannel {
  /** The far end's error output, where it is sent apart. */
  stderr: { on(event: "data", listener: (bytes: Uint8Array) => void): unknown };
  /** Listens for output, the exit, an error or the closing. */
  // deno-lint-ignore no-explicit-any
  on(event: string, listener: (...values: any[]) => void): unknown;
  /** Sends input. */
  write(bytes: Uint8Array, done: (error?: Error | null) => void): unknown;
  /** Sends a signal, named without `SIG`. */
  signal(name: string): unknown;
  /** Reports a new size. */
  setWindow(rows: number, columns: number, height: number, width: number): unknown;
  /** Closes the channel. */
  close(): unknown;
}

// SSH names the signal alone. These have the same number on every Unix.
const SIGNAL_NUMBERS: Record<string, number> = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGQUIT: 3,
  SIGILL: 4,
  SIGABRT: 6,
  SIGFPE: 8,
  SIGKILL: 9,
  SIGSEGV: 11,
  SIGPIPE: 13,
  SIGALRM: 14,
  SIGTERM: 15,
};
const UNKNOWN_SIGNAL_CODE = 255;

/**
 * Drives a shell on an `ssh2` client that is already connected. Disposal closes the shell and
 * leaves the client open.
 */
export function connectSsh(client: SshClient, options: ProgramOptions = {}): Promise<Program> {
  return drive(options, async (receiver, { columns, rows }) => {
    const timeout = checkTimeout(options.timeout ?? DEFAULT_TIMEOUT);
    const conditions = new Conditions();
    let outcome: Link | Error | undefined;
    const opened = (error: Error | undefined, channel: SshChannel) => {
      if (outcome) return void channel?.close();
      outcome = error ?? attach(channel, receiver);
      conditions.changed();
    };
    try {
      client.shell({ term: TERMINAL_TYPE, cols: columns, rows }, opened);
    } catch (error) {
      outcome = error as Error;
    }
    await conditions.until(() => outcome, { timeout });
    outcome ??= new Error(`the server did not answer in ${timeout} ms`);
    if ("write" in outcome) return outcome;
    throw new SpawnError(`cannot open a shell: ${outcome.message}`, { cause: outcome });
  });
}

function attach(channel: SshChannel, receiver: Receiver): Link {
  let status: ExitStatus | undefined;
  const finish = (error?: unknown) => {
    receiver.end(error);
    receiver.exit(status);
  };
  channel.on("data", receiver.data);
  channel.stderr.on("data", receiver.data);
  // The status can come before the last of the output, so it is kept until the channel closes.
  channel.on("exit", (code: number | null, signal: string) => {
    const number = SIGNAL_NUMBERS[signal];
    status = { code: code ?? (number ? 128 + number : UNKNOWN_SIGNAL_CODE) };
    // For a signal that the protocol cannot name, a server sends a stand-in with an `@` in it.
    if (code === null && /^SIG[A-Z\d]+$/.test(signal)) status.signal = signal;
  });
  channel.on("error", finish);
  channel.on("close", () => finish());
  const close = () => {
    channel.close();
    finish();
    return Promise.resolve();
  };
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        channel.write(bytes, (error) => error ? reject(error) : resolve());
      }),
    signal: (name) => void channel.signal(name.replace(/^SIG/, "")),
    resize: (columns, rows) => void channel.setWindow(rows, columns, 0, 0),
    hangUp: close,
    close,
  };
}
