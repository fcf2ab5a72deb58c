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

export {
  type Answer,
  type Case,
  type ExpectedExit,
  ExpectError,
  type FailureDetails,
  type FailureReason,
  type InteractOptions,
  type LineHandler,
  type Program,
  type ProgramOptions,
  SpawnError,
  type Step,
  type StepMatch,
  type WaitOptions,
} from "./driver/mod.ts";
export {
  type FakeInput,
  fakeProgram,
  type FakeStep,
  FakeTerminal,
  type FakeTerminalOptions,
  replay,
} from "./fakes/mod.ts";
export { type ExitStatus, type TerminalMode } from "./link.ts";
export { type Alternative, END, type Match, type Pattern, TIMEOUT } from "./matching/mod.ts";
export { spawn, type SpawnOptions } from "./pty/mod.ts";
export {
  connect,
  type ConnectOptions,
  connectSsh,
  type SshChannel,
  type SshClient,
  type StreamPair,
} from "./remote/mod.ts";
export { type Cell, type Cursor } from "./screen/mod.ts";
export {
  type Activity,
  type Destination,
  type Observer,
  type ProgramEvent,
  type WatchOptions,
} from "./watching/mod.ts";
