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
const EXIT_GRACE = 1000;
// How long a program must have been silent to count as waiting for input.
const QUIET = 50;
// Enough for all that a kernel buffers, so only a flood is cut off.
const MOST_LATE_READS = 20;
const ENDED = Symbol("ended");

interface Goal<T> {
  /** What is awaited, in words. A function, since most waits are never described. */
  awaited: () => string;
  test: () => T | typeof ENDED | undefined;
  onTimeout?: () => T | undefined;
  /** Throws if what came is wrong. Unlike `test`, it runs with the caller on the stack. */
  verify?: (value: T) => void;
  every?: number;
}

/** Waits for a goal, and fails if the time or the output runs out first. */
async function reach<T>(to: Connection, goal: Goal<T>, options: WaitOptions): Promise<T> {
  const { timeout = to.timeout, signal } = options;
  const started = performance.now();
  let met = false;
  try {
    const { test, every } = goal;
    let value: ReturnType<typeof test> = await to.conditions.until(test, {
      timeout,
      signal,
      every,
    });
    // If this process was held up, what the program printed in time may still be waiting unread.
    for (let n = 0; value === undefined && n < MOST_LATE_READS && to.link.hasOutput?.(); n++) {
      value = await to.conditions.until(test, { timeout: 1, signal });
    }
    value ??= goal.onTimeout?.();
    if (value === undefined) {
      throw to.failure("timeout", `Timed out after ${timeout} ms waiting for ${goal.awaited()}.`);
    }
    if (value === ENDED) {
      const waited = Math.round(performance.now() - started);
      await to.conditions.until(() => to.exit, { timeout: Math.min(timeout, EXIT_GRACE), signal });
      const summary = `The output ended after ${waited} ms of waiting for ${goal.awaited()}.`;
      throw to.failure(to.fault === undefined ? "ended" : "link", summary);
    }
    goal.verify?.(value as T);
    met = true;
    return value as T;
  } finally {
    if (to.events.isHeard) to.events.emit({ type: "expect", awaited: goal.awaited(), met });
  }
}

/** The unread output, as it was written or as a person reads it. */
type View = Pick<ReadableText, "text" | "find" | "outputLength">;

export function expectOutput(
  to: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
): Promise<Match> {
  return consume(to, what, options, () => {
    const text = to.buffer.unread;
    return { text, find: (all) => findFirst(all, text), outputLength: (length) => length };
  });
}

export function expectText(
  to: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
): Promise<Match> {
  return consume(to, what, options, () => {
    const { lead, unread } = to.buffer;
    return new ReadableText(lead + unread, lead.length, to.screen);
  });
}

async function consume(
  to: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
  look: () => View,
): Promise<Match> {
  const { buffer } = to;
  const alternatives = toAlternatives(what);
  const [end, timeout] = [alternatives.indexOf(END), alternatives.indexOf(TIMEOUT)];
  const noted = (match: Match) => buffer.dropped ? { ...match, dropped: buffer.dropped } : match;
  const taken = (match: Match, length: number) => {
    match = noted(match);
    buffer.consume(length);
    return match;
  };
  return await reach<Match>(to, {
    awaited: () => describe(alternatives, to.secrets),
    test: () => {
      const view = look();
      const match = view.find(alternatives);
      if (match) return taken(match, view.outputLength(match.before.length + match.text.length));
      if (!to.ended) return undefined;
      if (end < 0 || to.fault !== undefined) return ENDED;
      return taken(plainMatch(view.text, "", end), buffer.unread.length);
    },
    onTimeout: () => timeout < 0 ? undefined : noted(plainMatch(look().text, "", timeout)),
  }, options);
}

export async function expectScreen(
  to: Connection,
  pattern: Pattern,
  options: WaitOptions,
): Promise<Match> {
  const alternatives = toAlternatives([pattern]);
  const find = () => {
    const rows = to.screen.rows();
    const asShown = findFirst(alternatives, trimRows(rows));
    if (typeof pattern === "function") return asShown;
    // Full rows end to end hold a prompt's last blank, and text that the program itself wrapped.
    return findFirst(alternatives, to.screen.unwrapped()) ?? asShown ??
      (typeof pattern === "string" ? findFirst(alternatives, rows.join("")) : undefined);
  };
  return await reach<Match>(to, {
    awaited: () => `${describe(alternatives, to.secrets)} on the screen`,
    // Half a frame is never shown, and the caller may go on to look at the rest of this one.
    test: () => to.ended ? find() ?? ENDED : to.screen.isMidFrame ? undefined : find(),
    onTimeout: find,
  }, options);
}

export async function expectExit(
  to: Connection,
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
  const { status } = await reach(to, {
    awaited: () => awaited,
    test: () => to.exit,
    verify: ({ status }) => {
      if (status && (code === undefined || (status.code === code) !== negated)) return;
      throw to.failure(status ? "mismatch" : "link", `Expected ${awaited}.`);
    },
  }, options);
  return status!;
}

export async function expectInput(to: Connection, options: WaitOptions): Promise<void> {
  // Where the terminal cannot be asked, a cursor left after some text is taken for a prompt.
  const asks = () => to.link.wantsInput?.(to.lastActivity) ?? to.screen.cursor().column > 0;
  await reach<true>(to, {
    awaited: () => "the program to ask for input",
    test: () => {
      if (to.ended) return ENDED;
      return performance.now() - to.lastActivity >= QUIET && asks() || undefined;
    },
    every: 5,
  }, options);
}

export async function expectEchoOff(to: Connection, options: WaitOptions): Promise<void> {
  if (!to.link.mode) return;
  await reach<true>(to, {
    awaited: () => "echo to be turned off",
    test: () => to.ended ? ENDED : !to.link.mode!().echo || undefined,
    every: 2,
  }, options);
}
