import type { Connection } from "./connection.ts";
import type { ExitStatus } from "./link.ts";
import {
  type Alternative,
  END,
  findFirst,
  type Match,
  type Pattern,
  plainMatch,
  TIMEOUT,
  toAlternatives,
} from "./patterns.ts";
import type { ExpectedExit } from "./program.ts";
import { trimRows } from "./screen.ts";
import type { WaitOptions } from "./waiting.ts";
import { describe } from "./wording.ts";

// The exit is reported just after the end of output, and a failure is clearer with its status.
const EXIT_GRACE = 1000;
// How long a program must have been silent to count as waiting for input.
const QUIET = 50;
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
    const value = await to.conditions.until(goal.test, { timeout, signal, every: goal.every }) ??
      goal.onTimeout?.();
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

export async function expectOutput(
  to: Connection,
  what: Alternative | readonly Alternative[],
  options: WaitOptions,
): Promise<Match> {
  const alternatives = toAlternatives(what);
  const [end, timeout] = [alternatives.indexOf(END), alternatives.indexOf(TIMEOUT)];
  const atEnd = () =>
    end < 0 || to.fault !== undefined ? ENDED : plainMatch(to.buffer.takeAll(), "", end);
  return await reach<Match>(to, {
    awaited: () => describe(alternatives, to.secrets),
    test: () => to.buffer.take(alternatives) ?? (to.ended ? atEnd() : undefined),
    onTimeout: () => timeout < 0 ? undefined : plainMatch(to.buffer.unread, "", timeout),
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
    test: () => find() ?? (to.ended ? ENDED : undefined),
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
  const asks = () => to.link.wantsInput?.() ?? to.screen.cursor().column > 0;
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
