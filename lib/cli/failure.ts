// The one place where an error becomes an exit code.

import { dieOfInterrupt } from "../asking/interrupt.ts";
import { note, OR_UNLOCK } from "../asking/mod.ts";
import { NotFoundError, WrongKeyError } from "../base/mod.ts";
import { explain } from "../context/explain.ts";
import { UsageError } from "../context/flags.ts";
import { InterruptedError } from "../terminal/errors.ts";
import type { CommandSpec } from "./table.ts";

const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };

/** Says on stderr what went wrong and what to do, and returns the exit code. */
export async function reportFailure(error: unknown, command?: CommandSpec): Promise<number> {
  if (error instanceof InterruptedError) {
    await dieOfInterrupt(error);
    return 128 + SIGNAL_NUMBERS[error.signal];
  }
  const { message, hint } = explain(error);
  note(message);
  if (hint) note(`hint: ${command?.alwaysAsks ? hint.replace(OR_UNLOCK, "") : hint}`);
  if (error instanceof UsageError) return 2;
  if (error instanceof WrongKeyError) return 3;
  return error instanceof NotFoundError ? 4 : 1;
}
