import { type Match, TIMEOUT, toAlternatives } from "../matching/mod.ts";
import { replace, type Secrets } from "../secrets.ts";
import { describe } from "../wording.ts";
import type { Connection } from "./connection.ts";
import type { Case, Step, StepMatch } from "./conversation.ts";
import { ExpectError } from "./errors.ts";
import type { Program } from "./program.ts";
import { checkTimeout, type WaitOptions } from "./waiting.ts";

const FIELDS = "expect send sendLine sendSecret press signal succeed fail repeat once cases timeout"
  .split(" ");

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
    let open = [...cases.keys()];
    const awaited = () => open.map((index) => cases[index].expect);
    const own = steps[step].timeout ?? to.timeout;
    const outOfTime = () => {
      const what = describe(awaited(), to.secrets);
      return to.failure("timeout", `The dialogue's ${total} ms ran out, waiting for ${what}.`);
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
      for (const counts = cases.map(() => 0); open.length > 0;) {
        const match = await inTime(async (options, isLast) => {
          const match = await program.expect(awaited(), options);
          if (isLast && awaited()[match.index] === TIMEOUT) throw outOfTime();
          return { ...match, index: open[match.index] };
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
        if (chosen.once) open = open.filter((index) => index !== match.index);
        else if (chosen.repeat === undefined) break;
      }
    } catch (error) {
      if (!(error instanceof ExpectError)) throw error;
      const { message, reason, screen, status } = error;
      const details = {
        reason,
        screen,
        status,
        matches: matches.map((one) => hidden(one, to.secrets)),
      };
      throw new ExpectError(`Step ${step + 1}: ${message}`, details);
    }
  }
  return matches;
}

/** A match fit for an error. A secret may start before the matched text and end inside it. */
function hidden(match: StepMatch, secrets: Secrets): StepMatch {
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
