import type { Connection } from "./connection.ts";
import { ExpectError } from "./errors.ts";
import { type Alternative, type Match, TIMEOUT, toAlternatives } from "./patterns.ts";
import type { Program } from "./program.ts";
import { checkTimeout, type WaitOptions } from "./waiting.ts";
import { describe } from "./wording.ts";

/** Text to send, or a function that makes it from what matched. */
export type Answer = string | ((match: Match) => string | Promise<string>);

/** Something to wait for, what to do about it, and where to go then: by default, on. */
export interface Case {
  /** What to wait for. */
  expect: Alternative;
  /** Sends text. */
  send?: Answer;
  /** Sends text and Enter. */
  sendLine?: Answer;
  /** Sends a secret and Enter. */
  sendSecret?: Answer;
  /** Presses keys. */
  press?: string | readonly string[];
  /** Sends a signal. */
  signal?: Deno.Signal;
  /** Ends the dialogue here, with success. */
  succeed?: boolean;
  /** Fails the dialogue with this message. */
  fail?: string;
  /** Goes back to the start of the step. Coming up more often than this fails the dialogue. */
  repeat?: number;
}

/** A case, or a branch among cases, with its own timeout if the program's does not suit. */
export type Step = (Case | { cases: readonly Case[] }) & { timeout?: number };

/** What a step matched. `index` tells which of its cases it was. */
export interface StepMatch extends Match {
  /** Which step, counting from 0. */
  step: number;
}

export async function runDialogue(
  program: Program,
  to: Connection,
  steps: readonly Step[],
  { timeout: total = Infinity, signal }: WaitOptions,
): Promise<StepMatch[]> {
  const deadline = performance.now() + checkTimeout(total);
  // A mistake in a late step is reported before an early one has sent anything.
  const branches = steps.map(casesOf);
  const matches: StepMatch[] = [];

  for (const [step, cases] of branches.entries()) {
    const alternatives = cases.map((one) => one.expect);
    const own = steps[step].timeout ?? to.timeout;
    const outOfTime = () => {
      const awaited = describe(alternatives, to.secrets);
      return to.failure("timeout", `The dialogue's ${total} ms ran out, waiting for ${awaited}.`);
    };
    /** Makes a call within the step's time or the dialogue's, whichever ends first. */
    const inTime = async <T>(call: (options: WaitOptions, isLast: boolean) => Promise<T>) => {
      const left = deadline - performance.now();
      if (left < 0) throw outOfTime();
      try {
        return await call({ timeout: Math.min(own, left), signal }, left < own);
      } catch (error) {
        throw left < own && error instanceof ExpectError && error.reason === "timeout"
          ? outOfTime()
          : error;
      }
    };

    try {
      for (const counts = cases.map(() => 0);;) {
        const match = await inTime(async (options, isLast) => {
          const match = await program.expect(alternatives, options);
          if (isLast && alternatives[match.index] === TIMEOUT) throw outOfTime();
          return match;
        });
        matches.push({ ...match, step });
        const chosen = cases[match.index];
        if (++counts[match.index] > (chosen.repeat ?? 1)) {
          const what = describe([chosen.expect], to.secrets);
          throw to.failure("mismatch", `Got ${what} more than the ${chosen.repeat} times allowed.`);
        }
        for (const action of await actionsOf(chosen, match, program)) await inTime(action);
        if (chosen.fail !== undefined) throw to.failure("mismatch", to.explain(chosen.fail));
        if (chosen.succeed) return matches;
        if (chosen.repeat === undefined) break;
      }
    } catch (error) {
      if (!(error instanceof ExpectError)) throw error;
      const { message, reason, screen, status } = error;
      throw new ExpectError(`Step ${step + 1}: ${message}`, { reason, screen, status });
    }
  }
  return matches;
}

function casesOf(step: Step): readonly Case[] {
  const cases = "cases" in step ? step.cases : [step];
  toAlternatives(cases.map((one) => one.expect));
  checkTimeout(step.timeout ?? 0);
  for (const { succeed, fail, repeat } of cases) {
    if ([succeed, fail !== undefined, repeat !== undefined].filter(Boolean).length > 1) {
      throw new TypeError("a case can have only one of succeed, fail and repeat");
    }
    if (repeat !== undefined && !(repeat >= 0)) throw new RangeError("repeat must be 0 or more");
  }
  return cases;
}

type Action = (options: WaitOptions) => Promise<void>;

async function actionsOf(chosen: Case, match: Match, program: Program): Promise<Action[]> {
  const actions: Action[] = [];
  for (const method of ["send", "sendLine", "sendSecret"] as const) {
    const answer = chosen[method];
    if (answer === undefined) continue;
    const text = typeof answer === "function" ? await answer(match) : answer;
    actions.push((options) => program[method](text, options));
  }
  const { press, signal } = chosen;
  if (press !== undefined) actions.push((options) => program.press(press, options));
  if (signal !== undefined) actions.push((options) => program.signal(signal, options));
  return actions;
}
