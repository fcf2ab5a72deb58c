// The one place where an error becomes words and an exit code.

import { fileError, NotFoundError, TuckError, WrongKeyError } from "../base/mod.ts";
import {
  EndOfInputError,
  InputError,
  InterruptedError,
  MismatchError,
  NoTerminalError,
} from "../terminal/errors.ts";
import { UsageError } from "./arguments.ts";
import { note } from "./output.ts";

const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };

/** Says on stderr what went wrong and what to do, and returns the exit code. */
export function reportFailure(error: unknown): number {
  if (error instanceof InterruptedError) return 128 + SIGNAL_NUMBERS[error.signal];
  const { message, hint } = explain(error);
  note(message);
  if (hint) note(`hint: ${hint}`);
  if (error instanceof UsageError) return 2;
  if (error instanceof WrongKeyError) return 3;
  return error instanceof NotFoundError ? 4 : 1;
}

/** Any error in words that are safe to show. */
export function explain(error: unknown): TuckError {
  if (error instanceof TuckError) return error;
  if (error instanceof InputError) return new TuckError(error.message, { hint: inputHint(error) });
  if (error instanceof Deno.errors.NotCapable) {
    const [, access, flag] =
      /^Requires (.*), (?:run again with|specify).*(--allow-\w+)/.exec(error.message) ?? [];
    // Deno names only paths, programs and variables, so its own words are safe.
    if (access === undefined) return new TuckError(`Deno refuses: ${error.message}`);
    return new TuckError(`Deno has not granted ${access}`, { hint: `run tuck with ${flag}` });
  }
  const system = fileError("the system reports", error);
  if (system instanceof TuckError) return system;
  // An unforeseen error's message may quote a secret, as JSON.parse's does. Its place cannot.
  const kind = error instanceof Error ? error.name : "error";
  const place = error instanceof Error ? /[\w.-]+\.[jt]s:\d+/.exec(stackOf(error))?.[0] : undefined;
  return new TuckError(`unexpected ${kind}${place ? ` at ${place}` : ""}`, {
    hint: "this is a bug in tuck; please report it",
  });
}

function stackOf({ stack = "", message }: Error): string {
  return stack.slice(stack.indexOf(message) + message.length);
}

function inputHint(error: InputError): string | undefined {
  if (error instanceof MismatchError) return "nothing was saved; try again";
  if (error instanceof NoTerminalError) {
    return "give a vault's passphrase with --passphrase-file FILE, or run `tuck unlock` first";
  }
  if (error instanceof EndOfInputError && !Deno.stdin.isTerminal()) {
    return "stdin is not a terminal, so each answer is one line of it, the passphrase first";
  }
}
