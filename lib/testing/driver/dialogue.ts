import { type Alternative, type Match, TIMEOUT, toAlternatives } from "../matching/mod.ts";
import { replace, type Secrets } from "../secrets.ts";
import { describe } from "../wording.ts";
import type { Connection } from "./connection.ts";
import type { Case, Step, StepMatch } from "./conversation.ts";
import { ExpectError } from "./errors.ts";
import type { Program } from "./program.ts";
import { checkTimeout, type WaitOptions } from "./waiting.ts";

const FIELDS = "expect send sendLine sendSecret press signal succeed fail repeat once cases timeout"
  .split(" ");

/** Implements `Program.dialogue`. */
export async function runDialogue(
  program: Program,
  connection: Connection,
  steps: readonly Step[],
  options: WaitOptions,
): Promise<StepMatch[]> {
  const dialogue = new Dialogue(program, connection, options);
  // A mistake in a late step is reported before an early one has sent anything.
  const casesByStep = steps.map(casesOf);
  for (const [step, cases] of casesByStep.entries()) {
    try {
      const timeout = steps[step].timeout ?? connection.timeout;
      if (await dialogue.runStep(step, cases, timeout) === "succeeded") break;
    } catch (error) {
      if (!(error instanceof ExpectError)) throw error;
      const { message, reason, screen, status } = error;
      const matches = dialogue.matches.map((match) => redact(match, connection.secrets));
      throw new ExpectError(`Step ${step + 1}: ${message}`, { reason, screen, status, matches });
    }
  }
  return dialogue.matches;
}

/** One run of a dialogue: its deadline, and what has matched so far. */
class Dialogue {
  readonly matches: StepMatch[] = [];
  readonly #program: Program;
  readonly #connection: Connection;
  readonly #timeout: number;
  readonly #deadline: number;
  readonly #signal?: AbortSignal;

  constructor(
    program: Program,
    connection: Connection,
    { timeout = Infinity, signal }: WaitOptions,
  ) {
    this.#program = program;
    this.#connection = connection;
    this.#timeout = checkTimeout(timeout);
    this.#deadline = performance.now() + timeout;
    this.#signal = signal;
  }

  /** Answers whichever case comes, until one ends the step. `timeout` limits each call. */
  async runStep(
    step: number,
    cases: readonly Case[],
    timeout: number,
  ): Promise<"next" | "succeeded"> {
    const connection = this.#connection;
    const counts = cases.map(() => 0);
    let remaining = [...cases.keys()];
    while (remaining.length > 0) {
      const awaited = remaining.map((index) => cases[index].expect);
      const found = await this.#expect(awaited, timeout);
      const match = { ...found, index: remaining[found.index] };
      this.matches.push({ ...match, step });

      const chosen = cases[match.index];
      if (++counts[match.index] > (chosen.repeat ?? 1)) {
        const what = describe([chosen.expect], connection.secrets);
        throw connection.failure(
          "mismatch",
          `Got ${what} more than the ${chosen.repeat} times allowed.`,
        );
      }
      for (const action of await actionsOf(chosen, match, this.#program)) {
        await this.#withinTime(awaited, timeout, action);
      }
      if (chosen.fail !== undefined) {
        throw connection.failure("mismatch", connection.explain(chosen.fail));
      }
      if (chosen.succeed) return "succeeded";
      if (chosen.once) remaining = remaining.filter((index) => index !== match.index);
      else if (chosen.repeat === undefined) break;
    }
    return "next";
  }

  #expect(awaited: Alternative[], timeout: number): Promise<Match> {
    return this.#withinTime(awaited, timeout, async (options, endsAtDeadline) => {
      const match = await this.#program.expect(awaited, options);
      // A TIMEOUT case handles the step's own timeout, never the whole dialogue's.
      if (endsAtDeadline && awaited[match.index] === TIMEOUT) throw this.#outOfTime(awaited);
      return match;
    });
  }

  /** Makes a call within the step's timeout or the dialogue's deadline, whichever comes first. */
  async #withinTime<T>(
    awaited: Alternative[],
    timeout: number,
    call: (options: WaitOptions, endsAtDeadline: boolean) => Promise<T>,
  ): Promise<T> {
    const timeLeft = this.#deadline - performance.now();
    if (timeLeft < 0) throw this.#outOfTime(awaited);
    const endsAtDeadline = timeLeft < timeout;
    try {
      return await call(
        { timeout: Math.min(timeout, timeLeft), signal: this.#signal },
        endsAtDeadline,
      );
    } catch (error) {
      const timedOut = error instanceof ExpectError && error.reason === "timeout";
      throw timedOut && endsAtDeadline ? this.#outOfTime(awaited) : error;
    }
  }

  #outOfTime(awaited: Alternative[]): ExpectError {
    const what = describe(awaited, this.#connection.secrets);
    const summary = `The dialogue's ${this.#timeout} ms ran out, waiting for ${what}.`;
    return this.#connection.failure("timeout", summary);
  }
}

/** The match with secrets hidden. A secret may start before the matched text and end inside it. */
function redact(match: StepMatch, secrets: Secrets): StepMatch {
  const { replacements } = secrets.find(match.before + match.text);
  const named = Object.entries(match.named).map(([name, group]) => [name, secrets.hide(group)]);
  return {
    ...match,
    before: replace(match.before, replacements, 0),
    text: replace(match.text, replacements, match.before.length),
    groups: match.groups.map((group) => secrets.hide(group)),
    named: Object.fromEntries(named),
  };
}

/** The cases of a step. Throws if the step is not well formed. */
function casesOf(step: Step): readonly Case[] {
  const cases = "cases" in step ? step.cases : [step];
  [step, ...cases].flatMap(Object.keys).forEach(checkSpelling);
  toAlternatives(cases.map((one) => one.expect));
  checkTimeout(step.timeout ?? 0);
  for (const { succeed, fail, repeat, once } of cases) {
    if ([succeed, fail !== undefined, repeat !== undefined, once].filter(Boolean).length > 1) {
      throw new TypeError("a case can have only one of succeed, fail, repeat and once");
    }
    if (repeat !== undefined && !(repeat >= 0)) throw new RangeError("repeat must be 0 or more");
  }
  return cases;
}

/** A step may carry its caller's own fields, so only a near miss is a mistake. */
function checkSpelling(name: string): void {
  const meant = FIELDS.find((field) =>
    field.toLowerCase() === name.toLowerCase().replace(/[-_]/g, "")
  );
  if (meant && meant !== name) {
    throw new TypeError(`a step has no "${name}"; did you mean "${meant}"?`);
  }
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
