// Implements `Program` (expecting, sending and dialogues) on top of any `Link`.

export type { Answer, Case, LineHandler, Step, StepMatch } from "./conversation.ts";
export { drive } from "./driver.ts";
export { ExpectError, type FailureDetails, type FailureReason, SpawnError } from "./errors.ts";
export type { ExpectedExit, InteractOptions, Program, ProgramOptions } from "./program.ts";
export { checkTimeout, Conditions, DEFAULT_TIMEOUT, type WaitOptions } from "./waiting.ts";
