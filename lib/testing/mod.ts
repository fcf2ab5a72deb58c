/**
 * Drives terminal programs from tests and scripts: on a pseudo-terminal, over streams or SSH, or as
 * a fake. It keeps the screen that a person would see. No other folder imports it.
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

export { connect, type ConnectOptions, type StreamPair } from "./connect.ts";
export type { Answer, Case, LineHandler, Step, StepMatch } from "./conversation.ts";
export { ExpectError, type FailureDetails, type FailureReason, SpawnError } from "./errors.ts";
export type { Activity, Observer, ProgramEvent } from "./events.ts";
export { type FakeInput, FakeTerminal, type FakeTerminalOptions } from "./fake_terminal.ts";
export { fakeProgram, type FakeStep } from "./fake_program.ts";
export type { ExitStatus, TerminalMode } from "./link.ts";
export { type Alternative, END, type Match, type Pattern, TIMEOUT } from "./patterns.ts";
export type { ExpectedExit, InteractOptions, Program, ProgramOptions } from "./program.ts";
export { replay } from "./replay.ts";
export type { Cell, Cursor } from "./screen.ts";
export { spawn, type SpawnOptions } from "./spawn.ts";
export { connectSsh, type SshChannel, type SshClient } from "./ssh.ts";
export type { WaitOptions } from "./waiting.ts";
export type { Destination, WatchOptions } from "./writers.ts";
