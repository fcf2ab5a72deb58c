import type { StepMatch } from "./conversation.ts";
import type { ExitStatus } from "../link.ts";

/** Why a call on a program failed. */
export type FailureReason =
  /** The time ran out. */
  | "timeout"
  /** The output ended, or the program was disposed of, first. */
  | "ended"
  /** The program did something other than what was expected, or a fake was sent something else. */
  | "mismatch"
  /** The terminal or link cannot do what was asked, or it broke. */
  | "link";

/** What a program looked like when a call on it failed. */
export interface FailureDetails {
  /** Why it failed. */
  reason: FailureReason;
  /** The visible text, with secrets hidden. */
  screen: string;
  /** How the program ended, if it has. */
  status?: ExitStatus;
  /** What a dialogue had matched, with secrets hidden. */
  matches?: StepMatch[];
}

/** A call on a program failed. The message shows the screen and the exit status, and no secret. */
export class ExpectError extends Error {
  /** Always `"ExpectError"`. */
  override name = "ExpectError";
  /** Why it failed. */
  readonly reason: FailureReason;
  // Private, or the test runner would print the screen twice: here and in the message.
  #details: FailureDetails;

  /** Makes an error from its whole message and the state that the message describes. */
  constructor(message: string, details: FailureDetails) {
    super(message);
    this.reason = details.reason;
    this.#details = details;
  }

  /** The visible text, with secrets hidden. */
  get screen(): string {
    return this.#details.screen;
  }

  /** How the program ended, if it has. */
  get status(): ExitStatus | undefined {
    return this.#details.status;
  }

  /** What a dialogue had matched when it failed, with secrets hidden. Empty for any other call. */
  get matches(): StepMatch[] {
    return this.#details.matches ?? [];
  }
}

/** The program could not be started. */
export class SpawnError extends Error {
  /** Always `"SpawnError"`. */
  override name = "SpawnError";
}
