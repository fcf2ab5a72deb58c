import { controllingTerminal, type Terminal } from "../terminal/device/mod.ts";
import { NoTerminalError } from "../terminal/errors.ts";

/** The terminal to take keys from, if there is one, even where the passphrase came down a pipe. */
export function keyboard(): Terminal | undefined {
  try {
    return controllingTerminal();
  } catch (error) {
    if (error instanceof NoTerminalError) return undefined;
    throw error;
  }
}
