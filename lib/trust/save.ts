// An ordinary save: an entry was added or changed. It adds no log to a vault that has none.

import type { EntryTable } from "../entries/mod.ts";
import { accessDifference } from "./access_difference.ts";
import { judgeCopy, judgeLocalCopies, type LocalCopies } from "./belief.ts";
import type { Decision, Stop } from "./decision.ts";
import { decideEncryption, mergeLogs } from "./encryption.ts";
import type { Copy, Encryption, Facts } from "./facts.ts";
import { admit } from "./recipients.ts";
import { keepEncryptionOf } from "./without_log.ts";
import * as say from "./wording.ts";

/**
 * Whom the save of `entries` goes to.
 *
 * @param ifNew What the person chose for the vault, if there is none on disk yet.
 */
export function decideSave(facts: Facts, entries: EntryTable, ifNew?: Encryption): Decision {
  const { disk } = facts;
  if (!disk) return admit(facts, { entries, encryption: ifNew!, isChosenHere: true });
  // The library's `entries.merge` may have brought events from another copy.
  const log = disk.log && mergeLogs(facts, [disk, { log: entries.access }]);
  const local = judgeLocalCopies(facts);
  const access = checkDisk(facts, disk, local) ??
    (log ? decideEncryption(facts, [disk], log) : keepEncryptionOf(disk, facts));
  if (access.kind !== "go") return access;
  const plan = admit(facts, { ...access, entries, original: disk });
  if (plan.kind !== "go" || !log) return plan;

  // An edit must not put on record the log of a file that the person merely brought.
  const recordsLog = local.withSay.includes(disk);
  const changes = say.accessNotes(accessDifference(disk, plan), "the vault", "another");
  return { ...plan, recordsLog, notes: [...plan.notes, ...changes, ...say.unlisted(facts, plan)] };
}

/** Row B8: in a clone, nothing is built on a file that tuck did not save and cannot prove. */
export function checkDisk(
  facts: Facts,
  disk: Copy,
  { usable, evidence }: LocalCopies = judgeLocalCopies(facts),
): Stop | undefined {
  if (usable.includes(disk)) return undefined;
  // Once the remote has shown a secret, a sync puts the vault back, so there is no need to ask.
  const isUnproven = judgeCopy(evidence, disk) === "unproven";
  return isUnproven ? say.isOwnBackup(disk) : say.mayBeFromRemote(disk);
}

/** What a command that only reads says, if a save would refuse the file on disk for what it is. */
export function warningOnRead(facts: Facts & { readonly disk: Copy }): string | undefined {
  const decision = decideSave(facts, facts.disk.entries);
  if (decision.kind === "go") return undefined;
  return (decision.kind === "ask" ? decision.refusal : decision).warning;
}
