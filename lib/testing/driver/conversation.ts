// How a caller describes a conversation: as steps, or as a handler of lines.

import type { Alternative, Match } from "../matching/mod.ts";

/** Text to send, or a function that makes it from what matched. */
export type Answer = string | ((match: Match) => string | Promise<string>);

/** Something to wait for, and what to do when it comes. By default the next step follows. */
export interface Case {
  /** What to wait for. */
  expect: Alternative;
  /** Sends text. */
  send?: Answer;
  /** Sends text and Enter. */
  sendLine?: Answer;
  /** Sends a secret and Enter. */
  sendSecret?: Answer;
  /** Presses keys. */
  press?: string | readonly string[];
  /** Sends a signal. */
  signal?: Deno.Signal;
  /** Ends the dialogue here, with success. */
  succeed?: boolean;
  /** Fails the dialogue with this message. */
  fail?: string;
  /** Goes back to the start of the step. The dialogue fails if it matches more often than this. */
  repeat?: number;
  /** Goes back to the start of the step, and ignores this case from then on. */
  once?: boolean;
}

/** A case, or a branch among cases, with its own timeout if the program's does not suit. */
export type Step = (Case | { cases: readonly Case[] }) & { timeout?: number };

/** What a step matched. `index` tells which of its cases it was. */
export interface StepMatch extends Match {
  /** Which step, counting from 0. */
  step: number;
}

/**
 * A caller's own logic for a conversation. One function runs at a time, and each is awaited.
 * `line` or `tick` ends the conversation by returning `"stop"`.
 */
export interface LineHandler {
  /** Runs first. */
  setUp?(): unknown;
  /** Gets each line of output, without its line end. */
  line(text: string): unknown;
  /** Runs at intervals. It gets the unfinished line, which is where a prompt would be. */
  tick?(unfinished: string): unknown;
  /** The milliseconds between ticks. The default is 1,000. */
  tickInterval?: number;
  /** Runs last, however the conversation ends. */
  tearDown?(): unknown;
}
