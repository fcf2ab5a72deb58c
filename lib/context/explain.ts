import { inputHint } from "../asking/input_hint.ts";
import { fileError, TuckError } from "../base/mod.ts";
import { InputError } from "../terminal/errors.ts";

/** Turns any error into a `TuckError` whose message holds no secret. */
export function explain(error: unknown): TuckError {
  if (error instanceof TuckError) return error;
  if (error instanceof InputError) return new TuckError(error.message, { hint: inputHint(error) });
  if (error instanceof Deno.errors.NotCapable) {
    const [, access, flag] =
      /^Requires (.*), (?:run again with|specify).*(--allow-\w+)/.exec(error.message) ?? [];
    // Deno names only paths, programs and variables, so its message is safe.
    if (access === undefined) return new TuckError(`Deno refuses: ${error.message}`);
    return new TuckError(`Deno has not granted ${access}`, { hint: `run tuck with ${flag}` });
  }
  const system = fileError("the system reports", error);
  if (system instanceof TuckError) return system;
  // An unexpected error's message may quote a secret, as JSON.parse's does. So we show only its
  // class and where it was thrown.
  const kind = error instanceof Error ? error.name : "error";
  const place = error instanceof Error ? /[\w.-]+\.[jt]s:\d+/.exec(stackOf(error))?.[0] : undefined;
  return new TuckError(`unexpected ${kind}${place ? ` at ${place}` : ""}`, {
    hint: "this is a bug in tuck; please report it",
  });
}

/** The stack trace without the message at its start. */
function stackOf({ stack = "", message }: Error): string {
  return stack.slice(stack.indexOf(message) + message.length);
}
