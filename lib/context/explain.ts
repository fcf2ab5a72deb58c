import { inputHint } from "../asking/input_hint.ts";
import { fileError, TuckError } from "../base/mod.ts";
import { InputError } from "../terminal/errors.ts";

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
