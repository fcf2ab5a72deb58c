// The R rows: what a save must pass before anything is encrypted. Being a member is not enough: any
// reader can write the log, so each key must also have been let in by the person at this machine.

import type { AccessLog, LoggedMember } from "../entries/mod.ts";
import type { Decision, Draft, Refusal } from "./decision.ts";
import type { Copy, Facts } from "./facts.ts";
import { isPluginKey, isPostQuantum, membersOf, textsOf } from "./keys.ts";
import {
  bringsRemoval,
  logsElsewhere,
  recordsElsewhere,
  sharesHashedSecret,
  unrelatedLogs,
} from "./knowledge.ts";
import { knownKeys, presumedMembers } from "./without_log.ts";
import * as say from "./wording.ts";

/** Rows R1 to R7. Every file that tuck encrypts has come through this function. */
export function admit(facts: Facts, draft: Draft): Decision {
  const { encryption, entries, log, reuse, keepRecipientsOf, named = [] } = draft;
  const recipients = encryption.kind === "keys" ? textsOf(encryption.recipients) : [];
  const replacing = laterPasswds(facts, draft);
  const mayBeAnother = !facts.known.logs.some((recorded) => sharesHashedSecret(recorded, log));
  if (replacing.length > 0 && !(mayBeAnother && draft.isVouchedFor)) { // R1
    const refusal = mayBeAnother
      ? say.mayBeReplaced(draft.original!, facts)
      : say.isOutdated(draft.original!);
    return { ...refusal, needsVault: true };
  }
  if (missesPasswdElsewhere(facts, draft)) {
    return { ...say.isOutdated(draft.original!), needsVault: true }; // R1
  }
  const refusal = checkNotRemoved(facts, draft, recipients) ?? // R2
    checkOneKind(draft, recipients); // R3
  if (refusal) return refusal;

  const members: readonly LoggedMember[] = log?.members ?? recipients.map((key) => ({ key }));
  const letIn = [...named, ...keysLetIn(facts)]; // R4
  const firstUse = firstUseKeys(facts, draft.original); // R5
  const others = members.filter(({ key }) => !letIn.includes(key));
  const waiting = others
    .filter(({ key }) => !firstUse.keys.includes(key) && !facts.answers.has(say.acceptId(key)));
  if (waiting.length > 0 && !reuse) { // R6
    const question = say.acceptKey(facts, waiting, !draft.original?.log?.hasMember(waiting[0].key));
    return { ...question, refusal: { ...question.refusal, waiting } };
  }

  // R7. A member who removed themself has chosen the secret that came with the removal.
  const owesSecret = log && (facts.known.owesSecret || bringsRemoval(facts.known, log));
  const onTrust = others.filter(({ key }) => firstUse.isOnTrust && firstUse.keys.includes(key));
  return {
    kind: "go",
    entries,
    encryption,
    log: !reuse && (owesSecret || log?.needsNewSecret) ? log.withNewSecret() : log,
    reuse,
    keepRecipientsOf,
    accepted: members.filter((member) => !waiting.includes(member)).map(({ key }) => key),
    recordsLog: true,
    forgotten: replacing,
    owesSecret: reuse && owesSecret,
    notes: [...onTrust.map(say.takenOnTrust), ...waiting.map(say.notAcceptedYet)],
  };
}

/** Row R4: the caller's own keys, those that they themselves listed, and those accepted earlier. */
export function keysLetIn({ caller, known }: Facts): string[] {
  const listed = caller.isListInClone ? [] : textsOf(caller.listed);
  return [...textsOf(caller.ownKeys), ...listed, ...known.accepted];
}

/**
 * Row R1. A backup from before the log began shares no secret with the record, so the E rows cannot
 * see that it is outdated. Any `passwd` that is recorded at its path therefore counts against it.
 */
function laterPasswds({ known }: Facts, { encryption, log, isChosenHere }: Draft): AccessLog[] {
  if (encryption.kind !== "passphrase" || isChosenHere) return [];
  return unrelatedLogs(known, log).filter((other) => hasUnseenStart(other, log));
}

/** Row R1: whether this machine has synced a later `passwd` of the same vault under another path. */
function missesPasswdElsewhere(facts: Facts, { log, isChosenHere, isVouchedFor }: Draft): boolean {
  if (isChosenHere || isVouchedFor) return false;
  const isLacking = (hash: string): boolean =>
    !log?.secretHashes.includes(hash) && !facts.known.waived.includes(hash);
  return recordsElsewhere(facts, log).filter(({ required }) => required.some(isLacking))
    .some(({ logs }) => logs.some((other) => hasUnseenStart(other, log)));
}

function hasUnseenStart(other: AccessLog, log: AccessLog | undefined): boolean {
  return other.merge(log).starts.some((start) => !log?.hasEvent(start));
}

/** Row R2: a removed key, whether the caller still lists it or an old copy still has it. */
function checkNotRemoved(
  facts: Facts,
  { encryption, log, named = [], isOnRemote }: Draft,
  recipients: readonly string[],
): Refusal | undefined {
  if (isOnRemote || encryption.kind === "passphrase") return undefined;
  const listed = textsOf(facts.caller.listed);
  for (const key of [...listed, ...recipients].filter((key) => !named.includes(key))) {
    if (log && !log.hasMember(key)) return say.wasRemoved(key, log, true);
    const remover = removerOf(facts, log, key);
    if (remover) return say.wasRemoved(key, remover, listed.includes(key));
  }
}

/** A recorded log that has removed `key`, in an event that `log` does not know of. */
export function removerOf(
  facts: Facts,
  log: AccessLog | undefined,
  key: string,
): AccessLog | undefined {
  // A copy under another path may have been given other keys on purpose, so only a removal by name
  // counts from there. One of the caller's own key counts only between clones, once it is synced.
  const isOwn = textsOf(facts.caller.ownKeys).includes(key);
  const otherRecords = facts.otherRecords
    .filter(({ required }) => !isOwn || facts.isInClone && required.length > 0);
  const elsewhere = logsElsewhere({ ...facts, otherRecords }, log)
    .filter(({ events }) => events.some((event) => event.remove === key && !log!.hasEvent(event)));
  return [...unrelatedLogs(facts.known, log), ...elsewhere]
    .find((other) => other.retired.has(key) && !other.merge(log).hasMember(key));
}

/** Row R3: a post-quantum key beside a classic one, unless the vault had both already. */
function checkOneKind(
  { original, reuse }: Draft,
  recipients: readonly string[],
): Refusal | undefined {
  const kinds = new Set(recipients.filter((key) => !isPluginKey(key)).map(isPostQuantum));
  const oldTypes = original?.header.kind === "keys" ? original.header.stanzaTypes : [];
  const oldKinds = new Set(oldTypes.map((type) => type.startsWith("mlkem")));
  return !reuse && kinds.size > 1 && oldKinds.size < 2 ? say.mixesKinds() : undefined;
}

/**
 * Row R5. At first use, the members of the vault as this machine first had it are taken on trust.
 * If the machine knows the vault under another path, nothing is: only keys that it accepted there
 * count. Nor is anything in a clone that has been used before.
 */
function firstUseKeys(
  { firstUseOf, otherRecords, baseline, caller: { listed } }: Facts,
  original: Copy | undefined,
): { keys: readonly string[]; isOnTrust: boolean } {
  const related = otherRecords.filter(({ logs, written }) =>
    original && (written?.digest === original.digest ||
      logs.some((log) => sharesHashedSecret(log, original.log)))
  );
  if (firstUseOf && related.length > 0) {
    const isAcceptedThere = (key: string): boolean =>
      related.some(({ accepted }) => accepted.includes(key)) &&
      !related.some(({ logs }) => logs.some((log) => log.retired.has(key)));
    const keys = original!.log ? membersOf(original!.log) : knownKeys(original!, listed);
    return { keys: textsOf(keys).filter(isAcceptedThere), isOnTrust: false };
  }
  if (firstUseOf !== "path-and-clone") return { keys: [], isOnTrust: false };
  if (!original) return { keys: textsOf(listed), isOnTrust: true };
  if (baseline && baseline.digest !== original.digest) {
    return { keys: baseline.keys, isOnTrust: true };
  }
  const keys = original.log ? membersOf(original.log) : presumedMembers(original, listed);
  return { keys: textsOf(keys), isOnTrust: true };
}
