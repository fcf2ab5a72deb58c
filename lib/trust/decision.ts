// What a decision yields.

import type { TuckError } from "../base/mod.ts";
import type { AccessLog, EntryTable, LoggedMember, MergeReport } from "../entries/mod.ts";
import type { Copy, Encryption, Stored } from "./facts.ts";

/** Go on, ask or refuse. After an answer, the same decision is made again with that answer. */
export type Decision<Result = Plan> = ({ readonly kind: "go" } & Result) | Stop;

/** A decision that does not go on yet. */
export type Stop = Question | Refusal;

/** Nothing is saved, and nothing is recorded. */
export interface Refusal {
  readonly kind: "refuse";
  readonly error: TuckError;
  /** Keys for `tuck keys` to list as not accepted. No decision on a copy or a save reads them. */
  readonly waiting?: readonly LoggedMember[];
  /** Whether the command that its hint names needs a vault on disk. */
  readonly needsVault?: true;
  /** Where the fault is in the file on disk itself: what a command that only reads it says. */
  readonly warning?: string;
}

/** A sync needs a version from git opened. It is then decided again, whether that worked or not. */
export interface Opening {
  readonly kind: "open";
  readonly file: Stored;
  readonly how: "quietly" | "asking";
  /** Whether the sync fails if the person cannot open it. */
  readonly isRequired?: boolean;
}

/** The answer "yes" to a question without options. */
export const YES = 0;

/** A question for a person at a terminal. */
export interface Question {
  readonly kind: "ask";
  readonly id: string;
  /** What the person is told first. */
  readonly notes: readonly string[];
  readonly prompt: string;
  /** Without options, the answer is yes or no. */
  readonly options?: readonly string[];
  /** The answer of a script. Without it, a script is refused. */
  readonly assumed?: number;
  /** What follows from "no". */
  readonly refusal: Refusal;
}

/** The vault's next file. */
interface NextFile {
  readonly entries: EntryTable;
  readonly encryption: Encryption;
  readonly log?: AccessLog;
  /** An existing file with exactly these entries and recipients, to be taken as it is. */
  readonly reuse?: Copy;
  /** Without a log: the file whose recipients the new one must all have. */
  readonly keepRecipientsOf?: Copy;
}

/** A save that has yet to pass the R rows. */
export interface Draft extends NextFile {
  /** The vault as it was on this machine before the command; nothing if this save creates it. */
  readonly original?: Copy;
  /** Whether `reuse` is the remote's own file, so that nothing is pushed either. */
  readonly isOnRemote?: boolean;
  /** The keys that the person names in this very command, with `keys add` or `passwd`. */
  readonly named?: readonly string[];
  /**
   * Whether the person chose the passphrase here, after any `passwd` on record, so that R1 is
   * waived.
   */
  readonly isChosenHere?: boolean;
  /** Whether the person has said with `--trust-remote` that the remote's copy is their vault. */
  readonly isVouchedFor?: boolean;
}

/** A save that may go on, and what this machine will know once it is done. */
export interface Plan extends NextFile {
  /** The keys to record as accepted. */
  readonly accepted: readonly string[];
  /** Whether to record the log, so that its secrets prove other copies from now on. */
  readonly recordsLog: boolean;
  /** Recorded logs that turn out to be another vault's, and leave the record. */
  readonly forgotten?: readonly AccessLog[];
  /** Whether the next save must add a secret, since this one could not. */
  readonly owesSecret?: boolean;
  /** What to tell the person afterwards. */
  readonly notes: readonly string[];
}

/** The plan of a merge or a sync. */
export interface MergePlan extends Plan {
  readonly report: MergeReport;
}
