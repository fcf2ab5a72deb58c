// An ordinary save: an entry was added or changed. It adds no log to a vault that has none.

import type { EntryTable } from "../entries/mod.ts";
import { isSetAside, judgeLocalCopies } from "./belief.ts";
import type { Decision, Refusal } from "./decision.ts";
import { decideEncryption, withListedKeys } from "./encryption.ts";
import type { Copy, Encryption, Facts } from "./facts.ts";
import { distinct } from "./keys.ts";
import { isRecordOf, recall } from "./knowledge.ts";
import { admit } from "./recipients.ts";
import { checkRecipientsKept, isMadeAnew } from "./without_log.ts";
import * as say from "./wording.ts";

/**
 * Whom the save of `entries` goes to.
 *
 * @param ifNew What the person chose for the vault, if there is none on disk yet.
 */
export function decideSave(facts: Facts, entries: EntryTable, ifNew?: Encryption): Decision {
  const { disk } = facts;
  if (!disk) return admit(facts, { entries, encryption: ifNew!, isNewPassphrase: true });
  const refusal = checkDisk(facts, disk);
  if (refusal) return refusal;
  if (!disk.log) return saveWithoutLog(facts, disk, entries);

  // The library's `entries.merge` may have brought events from another copy.
  const log = withListedKeys(facts, recall(facts.known, disk.log.merge(entries.access)));
  const access = decideEncryption(facts, { copies: [disk] }, log);
  if (access.kind !== "go") return access;
  const plan = admit(facts, { ...access, entries, first: disk });
  if (plan.kind !== "go") return plan;
  // An edit must not turn the secret of a file that the person merely brought into proof.
  const recordsLog = judgeLocalCopies(facts).believed.includes(disk) ||
    facts.known.logs.some((recorded) => isRecordOf(recorded, log));
  const changes = say.accessNotes(disk, plan, "the vault", "another");
  const notes = [...plan.notes, ...changes, ...say.unlisted(facts, plan)];
  return { ...plan, recordsLog, notes };
}

/** Row B8: refuses to build on a file that git put in the vault's place, unless it is believed. */
export function checkDisk(facts: Facts, disk: Copy): Refusal | undefined {
  return isSetAside(facts, disk) ? say.cameFromGit(disk) : undefined;
}

/** A save that keeps the passphrase or the recipients of `copy`, which has no log. */
export function saveWithoutLog(facts: Facts, copy: Copy, entries: EntryTable): Decision {
  const { header } = copy;
  const draft = { entries, first: facts.disk ?? copy };
  if (header.kind === "passphrase") {
    return admit(facts, { ...draft, encryption: header, isNewPassphrase: isMadeAnew(facts, copy) });
  }
  const recipients = distinct([...facts.caller.listed, ...header.ownKeys]);
  // What stanzas a plugin writes shows only in the new file, which is checked once more for that.
  const refusal = recipients.every(({ stanzaType }) => stanzaType) &&
    checkRecipientsKept(copy, recipients);
  const plan = refusal || admit(facts, { ...draft, encryption: { kind: "keys", recipients } });
  return plan.kind === "go" ? { ...plan, keepRecipientsOf: copy } : plan;
}
