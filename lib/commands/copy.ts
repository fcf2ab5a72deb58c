import { keyboard } from "../asking/keyboard.ts";
import { commandLine, NotFoundError } from "../base/mod.ts";
import { type Context, note } from "../context/mod.ts";
import { openLive, pickEntry } from "../context/search/mod.ts";
import { ClipboardCountdown, copyWithCountdown } from "../context/clipboard/mod.ts";
import { codeOrWarn } from "../context/values/mod.ts";
import type { Entry } from "../entries/mod.ts";
import { oneTimeCode } from "../secrets/otp.ts";
import type { Terminal } from "../terminal/device/mod.ts";
import { InterruptedError } from "../terminal/errors.ts";
import { chordOf, type Key } from "../terminal/keys/mod.ts";

interface Step {
  readonly what: "username" | "password" | "code";
  /** Called when its turn comes, so that a code is a fresh one. */
  value(): string;
}

/** `tuck copy QUERY`. */
export async function run(context: Context): Promise<void> {
  const vault = await openLive(context);
  const entry = await pickEntry(context, vault, context.args);
  const steps = await stepsOf(entry);
  const terminal = keyboard();
  if (terminal) {
    return await vault.untilLocked((locked) => copyInTurn(steps, entry, terminal, locked));
  }

  const { what, value } = steps.find(({ what }) => what === "password") ?? steps[0];
  if (steps.length > 1) note(`there is no terminal to press a key on, so only the ${what} follows`);
  await copyWithCountdown(value(), `the ${what} of "${entry.name}"`);
}

/** Copies each value, and waits for a key before the next. */
async function copyInTurn(
  steps: readonly Step[],
  entry: Entry,
  terminal: Terminal,
  locked: AbortSignal,
): Promise<void> {
  await using clip = new ClipboardCountdown();
  await using stack = new AsyncDisposableStack();
  // The terminal stays raw throughout, so that a secret pasted here by mistake is not echoed.
  stack.use(terminal.raw());
  const reading = new AbortController();
  const keys = stack.use(terminal.keys({ signal: AbortSignal.any([reading.signal, locked]) }));
  stack.defer(() => reading.abort());
  for (const [i, { what, value }] of steps.entries()) {
    const next = steps[i + 1]?.what;
    note(`copied the ${what} of "${entry.name}"${await clip.copy(value())}`);
    const advice = next ? `a key copies the ${next}, q stops` : "a key clears it now";
    const answer = await clip.countDown(advice, nextKey(keys));
    if (answer === "next") continue;
    if (next && !answer) note(`the time ran out before the ${next}`);
    break;
  }
  await clip.clear();
}

async function stepsOf({ name, fields: { username, password, otp } }: Entry): Promise<Step[]> {
  const steps: Step[] = [];
  if (username) steps.push({ what: "username", value: () => username });
  if (password) steps.push({ what: "password", value: () => password });
  if (otp && await codeOrWarn(otp)) {
    steps.push({
      what: "code",
      value: () => oneTimeCode(otp).code,
    });
  }
  if (steps.length > 0) return steps;
  throw new NotFoundError(`"${name}" has no username, password or one-time code`, {
    hint: `\`${commandLine("get", name, "FIELD")} --clip\` copies any field`,
  });
}

async function nextKey(keys: AsyncGenerator<Key>): Promise<"next" | "stop"> {
  for (;;) {
    const { done, value: key } = await keys.next();
    if (done || ["q", "escape", "ctrl+d"].includes(chordOf(key))) return "stop";
    if (chordOf(key) === "ctrl+c") throw new InterruptedError();
    if (key.name !== "paste" && key.name !== "unknown") return "next";
  }
}
