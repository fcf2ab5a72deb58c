import { NoTerminalError } from "../terminal/errors.ts";
import { controllingTerminal } from "../terminal/system_terminal.ts";
import type { Terminal } from "../terminal/terminal.ts";

/** The terminal to take keys from, if there is one, even where the passphrase came down a pipe. */
export function keyboard(): Terminal | undefined {
  try {
    return controllingTerminal();
  } catch (error) {
    if (error instanceof NoTerminalError) return undefined;
    throw error;
  }
}
