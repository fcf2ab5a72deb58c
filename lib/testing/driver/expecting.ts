import type { ExitStatus } from "../link.ts";
import {
  type Alternative,
  END,
  findFirst,
  type Match,
  type Pattern,
  plainMatch,
  ReadableText,
  TIMEOUT,
  toAlternatives,
} from "../matching/mod.ts";
import { trimRows } from "../screen/mod.ts";
import { describe } from "../wording.ts";
import type { Connection } from "./connection.ts";
import type { ExpectedExit } from "./program.ts";
import type { WaitOptions } from "./waiting.ts";

// The exit is reported just after the end of output, and a failure is clearer with its status.
const EXIT_GRACE_MS = 1000;
// How long a program must have been silent to count as waiting for input.
const QUIET_MS = 50;
// After a timeout we still read what is waiting. This many reads empty a kernel's buffer.
const MAX_LATE_READS = 20;
const ENDED = Symbol("ended");

interface Goal<T> {
  /**
   * Describes what is awaited. It is a function because only errors and observers need the text.
   */
  awaited: () => string;
  /** Returns the result, `ENDED` if it can never come, or `undefined` to keep waiting. */
  test: () => T | typeof ENDED | undefined;
  onTimeout?: () => T | undefined;
  /** Throws if what came is wrong. Unlike `test`, it runs with the caller on the stack. */
  verify?: (value: T) => void;
  /** Milliseconds between polls, for a condition whose changes nothing reports. */
  every?: number;
}

/** Waits for a goal, and fails if the time or the output runs out first. */
async function waitFor<T>(connection: Connection, goal: Goal<T>, options: WaitOptions): Promise<T> {
  const { timeout = connection.timeout, signal } = options;
  const started = performance.now();
  let met = false;
  try {
    const { test, every } = goal;
    let value: ReturnType<typeof test> = await connection.conditions.until(test, {
      timeout,
      signal,
      every,
    });
    // If this process was held up, what the program printed in time may still be waiting unread.
    for (
      let n = 0;
      value === undefined && n < MAX_LATE_READS && connection.link.hasOutput?.();
      n++
    ) {
      value = await connection.conditions.until(test, { timeout: 1, signal });
    }
    value ??= goal.onTimeout?.();
    if (value === undefined) {
      throw connection.failure(
        "timeout",
        `Timed out after ${timeout} ms waiting for ${goal.awaited()}.`,
      );
    }
    if (value === ENDED) {
      const waited = Math.round(performance.now() - started);
      await connection.conditions.until(() => connection.exit, {
        timeout: Math.min(timeout, EXIT_GRACE_MS),
        signal,
      });
      const summary = `The output ended after ${waited} ms of waiting for ${goal.awaited()}.`;
      throw connection.failure(connection.linkError === undefined ? "ended" : "link", summary);
    }
    goal.verify?.(value as T);
    met = true;
    return value as T;
  } finally {
    if (connection.events.hasObservers) {
      connection.events.emit({ type: "expect", awaited: goal.awaited(), met });
    }
  }
}

/** The unread output, as it was written or as a person reads it. */
type View = Pick<ReadableText, "text" | "find" | "outputLength">;

export function expectOutput(
  connection: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
): Promise<Match> {
  return consume(connection, what, options, () => {
    const text = connection.buffer.unread;
    return { text, find: (all) => findFirst(all, text), outputLength: (length) => length };
  });
}

export function expectText(
  connection: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
): Promise<Match> {
  return consume(connection, what, options, () => {
    const { lead, unread } = connection.buffer;
    return new ReadableText(lead + unread, lead.length, connection.screen);
  });
}

async function consume(
  connection: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
  look: () => View,
): Promise<Match> {
  const { buffer } = connection;
  const alternatives = toAlternatives(what);
  const [end, timeout] = [alternatives.indexOf(END), alternatives.indexOf(TIMEOUT)];
  const withDropped = (match: Match) =>
    buffer.dropped ? { ...match, dropped: buffer.dropped } : match;
  const take = (match: Match, length: number) => {
    match = withDropped(match);
    buffer.consume(length);
    return match;
  };
  return await waitFor<Match>(connection, {
    awaited: () => describe(alternatives, connection.secrets),
    test: () => {
      const view = look();
      const match = view.find(alternatives);
      if (match) return take(match, view.outputLength(match.before.length + match.text.length));
      if (!connection.ended) return undefined;
      if (end < 0 || connection.linkError !== undefined) return ENDED;
      return take(plainMatch(view.text, "", end), buffer.unread.length);
    },
    onTimeout: () => timeout < 0 ? undefined : withDropped(plainMatch(look().text, "", timeout)),
  }, options);
}

export async function expectScreen(
  connection: Connection,
  pattern: Pattern,
  options: WaitOptions,
): Promise<Match> {
  const alternatives = toAlternatives([pattern]);
  const find = () => {
    const rows = connection.screen.rows();
    const asShown = findFirst(alternatives, trimRows(rows));
    if (typeof pattern === "function") return asShown;
    // The last try joins the untrimmed rows. That finds a prompt's trailing space, and text that
    // the program wrapped by itself.
    return findFirst(alternatives, connection.screen.unwrapped()) ?? asShown ??
      (typeof pattern === "string" ? findFirst(alternatives, rows.join("")) : undefined);
  };
  return await waitFor<Match>(connection, {
    awaited: () => `${describe(alternatives, connection.secrets)} on the screen`,
    test: () => {
      if (connection.ended) return find() ?? ENDED;
      // Wait for the end of a frame, since the caller may go on to look at the rest of the screen.
      return connection.screen.isMidFrame ? undefined : find();
    },
    onTimeout: find,
  }, options);
}

export async function expectExit(
  connection: Connection,
  expected: ExpectedExit | undefined,
  options: WaitOptions,
): Promise<ExitStatus> {
  const negated = typeof expected === "object";
  const code = negated ? expected.not : expected;
  if (expected !== undefined && !Number.isInteger(code)) {
    throw new TypeError("expected an exit code, or { not: code }");
  }
  const awaited = code === undefined
    ? "the program to exit"
    : `${negated ? "any exit code but" : "exit code"} ${code}`;
  const { status } = await waitFor(connection, {
    awaited: () => awaited,
    test: () => connection.exit,
    verify: ({ status }) => {
      if (status && (code === undefined || (status.code === code) !== negated)) return;
      throw connection.failure(status ? "mismatch" : "link", `Expected ${awaited}.`);
    },
  }, options);
  return status!;
}

export async function expectInput(connection: Connection, options: WaitOptions): Promise<void> {
  // Where the terminal cannot be asked, a cursor left after some text is taken for a prompt.
  const asks = () =>
    connection.link.wantsInput?.(connection.lastActivity) ?? connection.screen.cursor().column > 0;
  await waitFor<true>(connection, {
    awaited: () => "the program to ask for input",
    test: () => {
      if (connection.ended) return ENDED;
      return performance.now() - connection.lastActivity >= QUIET_MS && asks() || undefined;
    },
    every: 5,
  }, options);
}

export async function expectEchoOff(connection: Connection, options: WaitOptions): Promise<void> {
  if (!connection.link.mode) return;
  await waitFor<true>(connection, {
    awaited: () => "echo to be turned off",
    test: () => connection.ended ? ENDED : !connection.link.mode!().echo || undefined,
    every: 2,
  }, options);
}
