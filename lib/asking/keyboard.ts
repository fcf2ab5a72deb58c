import { controllingTerminal, type Terminal } from "../terminal/device/mod.ts";
import { NoTerminalError } from "../terminal/errors.ts";
import { currentJob } from "./job.ts";

/** The terminal to read keys from, even if stdin is a pipe. Undefined if the process has none. */
export function keyboard(): Terminal | undefined {
  try {
    return controllingTerminal();
  } catch (error) {
    if (error instanceof NoTerminalError) return undefined;
    throw error;
  }
}

/** The same, but only if tuck is the foreground job. The system stops any other that reads keys. */
export function foregroundKeyboard(): Terminal | undefined {
  return currentJob()?.isForeground ? keyboard() : undefined;
}
