// Runs a command as if tuck were not in between, but for the masks in its output.

import { fileError, TuckError } from "../base/mod.ts";
import { MaskedOutput } from "./masked_output.ts";
import { SignalRelay } from "./signal_relay.ts";
import type { StartState } from "./start_state.ts";
import { wrappersFor } from "./wrappers.ts";

const TICK_MS = 250;
const TICKS_TO_REMINDER = 8;

/** How to run a command. */
export interface CommandOptions {
  /** Its environment. It also inherits the variables that are not UTF-8. */
  readonly variables: ReadonlyMap<string, string>;
  /** What to mask in each of its outputs that is not a terminal, by the variable that holds it. */
  readonly secrets: ReadonlyMap<string, string>;
  /** What tuck inherited, which the command inherits in turn. */
  readonly state: StartState;
  /** Tells the person something. */
  note(message: string): void;
}

/** The command did not start. */
export class StartError extends TuckError {
  /** What a shell would exit with: 127 if there is no such program, and otherwise 126. */
  readonly exitCode: number;

  constructor(program: string, cause: Error) {
    const isMissing = cause instanceof Deno.errors.NotFound;
    const isTooLarge = /os error 7\)/.test(cause.message);
    const reason = /: ([^:]*) \(os error \d+\)/.exec(cause.message)?.[1].toLowerCase();
    super(`cannot run ${program}: ${isMissing ? "not found" : reason ?? "it does not start"}`, {
      hint: isTooLarge
        ? "a secret is too large for a variable; pipe it in with `tuck get`"
        : isMissing
        ? "the command is a program and its arguments; for a shell's syntax, use sh -c '…'"
        : "check that it is a program, and that you may execute it",
    });
    this.exitCode = isMissing ? 127 : 126;
  }
}

/**
 * Runs a command to its end. If a signal ended it, the status has 128 and the signal as its code.
 */
export async function runCommand(
  [program, ...args]: readonly string[],
  { variables, secrets, state, note }: CommandOptions,
): Promise<Deno.CommandStatus> {
  const [stdout, stderr] = [Deno.stdout, Deno.stderr]
    .map((output) => secrets.size > 0 && !output.isTerminal() ? "piped" : "inherit");
  const env = Object.fromEntries(variables);
  // Not `clearEnv`, which would also drop the variables that Deno cannot read.
  for (const name in Deno.env.toObject()) if (!variables.has(name)) Deno.env.delete(name);
  const argv = [...wrappersFor(program, env.PATH ?? "", state), program, ...args];
  using signals = new SignalRelay(() =>
    start(program, argv, { env, stdin: "inherit", stdout, stderr })
  );
  const child = signals.command;
  const values = [...secrets.values()];
  const outputs = [
    ...stdout === "piped" ? [new MaskedOutput(child.stdout, Deno.stdout, values)] : [],
    ...stderr === "piped" ? [new MaskedOutput(child.stderr, Deno.stderr, values)] : [],
  ];
  const status = await child.status;
  await drain(outputs, signals, () => {
    note(`${program} has ended, but left a process that holds its output; tuck waits to mask that`);
    note("hint: redirect that process's output, or use --no-mask");
  });
  // Said at the end, so that it does not land in the middle of one of the command's lines.
  const maskedNames = [...secrets]
    .filter(([, secret]) => outputs.some(({ masked }) => masked.has(secret))).map(([name]) => name);
  if (maskedNames.length > 0) {
    note(`masked ${maskedNames.join(", ")} in the command's output; --no-mask leaves it as it is`);
  }
  const failure = outputs.find(({ failure }) => failure)?.failure;
  if (failure) throw fileError("cannot write the command's output", failure);
  return status;
}

/**
 * Waits for the rest of the output. A process that the command left behind may hold it open for
 * good, so after a signal only what has been written is waited for, and after one more, nothing.
 */
async function drain(
  outputs: readonly MaskedOutput[],
  signals: SignalRelay,
  remind: () => void,
): Promise<void> {
  // The usual case, which is spared the cost of a first timer.
  if (outputs.every(({ isDone }) => isDone)) return;
  const ended = Promise.all(outputs.map(({ done }) => done)).then(() => true);
  let ticks = 0;
  let earlier: number | undefined;
  while (!await Promise.race([ended, tick()])) {
    earlier ??= signals.count;
    const isIdle = !outputs.some(({ isWriting }) => isWriting);
    if (signals.count > (isIdle ? 0 : earlier)) return;
    if (isIdle && ++ticks === TICKS_TO_REMINDER) remind();
  }
}

/** Not `setTimeout`, whose first use makes Deno load its code for timers. */
function tick(): Promise<false> {
  return new Promise((resolve) => AbortSignal.timeout(TICK_MS).onabort = () => resolve(false));
}

function start(
  program: string,
  [first, ...args]: string[],
  options: Deno.CommandOptions,
): Deno.ChildProcess {
  try {
    return new Deno.Command(first, { ...options, args }).spawn();
  } catch (error) {
    throw error instanceof Deno.errors.NotCapable ? error : new StartError(program, error as Error);
  }
}
