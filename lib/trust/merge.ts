// `tuck merge FILE`. By row B9, the file always gives its entries, and its log only if it is
// believed.

import { EntryTable } from "../entries/mod.ts";
import { accessDifference } from "./access_difference.ts";
import { isBelieved, isOwnFile, judgeCopy, judgeLocalCopies } from "./belief.ts";
import type { Decision, MergePlan } from "./decision.ts";
import { decideEncryption, mergeLogs } from "./encryption.ts";
import type { Copy, Encryption, Facts } from "./facts.ts";
import { isWhollyRecorded, recall, sharesHashedSecret } from "./knowledge.ts";
import { admit } from "./recipients.ts";
import { checkDisk, decideSave } from "./save.ts";
import * as say from "./wording.ts";

/** The merge of `file` into the vault. `ifNew` is as for a save. */
export function decideMerge(facts: Facts, file: Copy, ifNew?: Encryption): Decision<MergePlan> {
  const { disk } = facts;
  const entries = disk?.entries.clone() ?? new EntryTable();
  const { report } = entries.mergeEntries(file.entries);
  const hasSay = disk !== undefined && isOurVault(facts, disk, file);
  const hasNewEvents = file.log?.events.some((event) => !disk?.log?.hasEvent(event)) ?? false;

  const lacksNewSecret = disk?.log?.newSecretHashes.some((hash) =>
    !file.log?.secretHashes.includes(hash)
  );
  const warnings = lacksNewSecret && entries.changed ? [say.changesFromBefore(file)] : [];

  if (!hasSay || !hasNewEvents) {
    const plan = decideSave(facts, entries, ifNew);
    if (plan.kind !== "go") return plan;
    const isShared = disk?.log?.kind === "keys";
    if (!hasSay && (hasNewEvents || isShared)) warnings.splice(0, 1, say.entriesOnly(file, plan));
    const unchanged = disk && !entries.changed &&
      { reuse: disk, log: disk.log, owesSecret: plan.log !== disk.log };
    return { ...plan, ...unchanged, report, notes: [...warnings, ...plan.notes] };
  }

  // A service that syncs folders may have put either of the two in the vault's place.
  const isDiskOutvoted = missesRemoval(facts, disk) && !missesRemoval(facts, file);
  const withSay = [...isDiskOutvoted ? [] : judgeLocalCopies(facts).withSay, file];
  const access = checkDisk(facts, disk) ??
    decideEncryption(facts, withSay, mergeLogs(facts, withSay)!);
  if (access.kind !== "go") return access;
  const plan = admit(facts, { ...access, entries, original: disk });
  if (plan.kind !== "go") return plan;
  if (isDiskOutvoted) warnings.splice(0, 1, say.entriesOnly(disk, plan));
  const changes = say.accessNotes(accessDifference(disk, plan), "the vault", "the other copy's");
  return { ...plan, report, notes: [...warnings, ...changes, ...plan.notes] };
}

/**
 * Row B8, for one of the two versions that git has left in a file. The remote wrote at least one of
 * them, so a version gives nothing unless it is believed or tuck saved it.
 */
export function decideMergeOfSide(
  facts: Facts,
  side: Copy,
  ifNew?: Encryption,
): Decision<MergePlan> {
  const { evidence } = judgeLocalCopies(facts);
  if (isOwnFile(facts, side) || isBelieved(judgeCopy(evidence, side))) {
    return decideMerge(facts, side, ifNew);
  }
  const plan = decideMerge(facts, { ...side, entries: new EntryTable(), log: undefined }, ifNew);
  return plan.kind === "go" ? { ...plan, notes: [say.sideLeftOut(side)] } : plan;
}

/**
 * Whether a file is a proven copy of this very vault. Knowing another's passphrase is not enough.
 */
function isOurVault(facts: Facts, disk: Copy, file: Copy): boolean {
  const { known } = facts;
  if (isWhollyRecorded(known, file.log)) return true;
  const sharesSecret = disk.log?.sharesSecret(file.log) ||
    known.logs.some((recorded) => sharesHashedSecret(recorded, file.log));
  return sharesSecret && !missesRemoval(facts, file) &&
    judgeCopy(judgeLocalCopies(facts).evidence, file) === "proven";
}

/**
 * Whether a file with keys has changes that this machine does not know, and lacks a removal that it
 * does. The removed member may then have written it. The removal's id is random, so they cannot
 * feign it.
 */
function missesRemoval({ known, disk }: Facts, { header, log }: Copy): boolean {
  if (header.kind !== "keys" || !log || isWhollyRecorded(known, log)) return false;
  return recall(known, log).merge(disk?.log).events
    .some((event) => event.remove !== undefined && !log.hasEvent(event));
}
