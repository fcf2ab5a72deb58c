/**
 * Drives terminal programs from tests and scripts.
 *
 * ```ts
 * import { spawn } from "@tuck/tuck/testing";
 *
 * await using app = await spawn(["sh", "-c", 'printf "Name: "; read name; echo "Hi, $name"']);
 * await app.expect("Name: ");
 * await app.sendLine("Ada");
 * await app.expectScreen("Hi, Ada");
 * await app.expectExit(0);
 * ```
 *
 * @module
 */

export { ExpectError, type FailureDetails, type FailureReason, SpawnError } from "./errors.ts";
export type { Activity, Observer, ProgramEvent } from "./events.ts";
export type { ExitStatus, TerminalMode } from "./link.ts";
export { type Alternative, END, type Match, type Pattern, TIMEOUT } from "./patterns.ts";
export type { ExpectedExit, Program, ProgramOptions } from "./program.ts";
export type { Cell, Cursor } from "./screen.ts";
export { spawn, type SpawnOptions } from "./spawn.ts";
export type { WaitOptions } from "./waiting.ts";
export type { Destination, WatchOptions } from "./writers.ts";
