// The R rows: what a save must pass before anything is encrypted. Being a member is not enough: any
// reader can write the log, so each key must also have been let in by the person at this machine.

import type { AccessLog, LoggedMember } from "../entries/mod.ts";
import type { Decision, Draft, Refusal } from "./decision.ts";
import type { Copy, Facts, Key } from "./facts.ts";
import { isPluginKey, isPostQuantum, membersOf, textsOf } from "./keys.ts";
import { sharesHashedSecret, unrelatedLogs } from "./knowledge.ts";
import { presumedMembers } from "./without_log.ts";
import * as say from "./wording.ts";

/** Rows R1 to R7. Every file that tuck encrypts has come through this function. */
export function admit(facts: Facts, draft: Draft): Decision {
  const { encryption, entries, log, reuse, keepRecipientsOf, named = [] } = draft;
  const recipients = encryption.kind === "keys" ? textsOf(encryption.recipients) : [];
  const refusal = encryption.kind === "passphrase"
    ? checkNotReplaced(facts, draft) // R1
    : checkNotRemoved(facts, draft, recipients) ?? checkOneKind(draft, recipients); // R2, R3
  if (refusal) return refusal;

  const members: readonly LoggedMember[] = log?.members ?? recipients.map((key) => ({ key }));
  const letIn = [...named, ...keysLetIn(facts)]; // R4
  const firstUse = firstUseKeys(facts, draft.original); // R5
  const others = members.filter(({ key }) => !letIn.includes(key));
  const waiting = others
    .filter(({ key }) => !firstUse.keys.includes(key) && !facts.answers.has(say.acceptId(key)));
  if (waiting.length > 0 && !reuse) return say.acceptKey(facts, waiting); // R6

  const onTrust = others.filter(({ key }) => firstUse.isOnTrust && firstUse.keys.includes(key));
  return {
    kind: "go",
    entries,
    encryption,
    log: !reuse && log?.needsNewSecret ? log.withNewSecret() : log, // R7
    reuse,
    keepRecipientsOf,
    accepted: members.filter((member) => !waiting.includes(member)).map(({ key }) => key),
    recordsLog: true,
    notes: [...onTrust.map(say.takenOnTrust), ...waiting.map(say.notAcceptedYet)],
  };
}

/** Row R4: the caller's own keys, those that they themselves listed, and those accepted earlier. */
export function keysLetIn({ caller, known }: Facts): string[] {
  const listed = textsOf(caller.listed).filter((key) => !caller.listedByRemote.includes(key));
  return [...textsOf(caller.ownKeys), ...listed, ...known.accepted];
}

/**
 * Row R1. A backup from before the log began shares no secret with the record, so the E rows cannot
 * see that it is outdated. Any `passwd` that is recorded at its path therefore counts against it.
 */
function checkNotReplaced(
  facts: Facts,
  { log, original, isChosenHere }: Draft,
): Refusal | undefined {
  const hasUnseenStart = (other: AccessLog): boolean =>
    other.merge(log).starts.some((start) => !log?.hasEvent(start));
  if (isChosenHere || !unrelatedLogs(facts.known, log).some(hasUnseenStart)) return undefined;
  return say.mayBeReplaced(original!, facts);
}

/** Row R2: a removed key, whether the caller still lists it or a backup still has it. */
function checkNotRemoved(
  { caller, known }: Facts,
  { log, named = [], isOnRemote }: Draft,
  recipients: readonly string[],
): Refusal | undefined {
  if (isOnRemote) return undefined;
  const listed = textsOf(caller.listed);
  for (const key of [...listed, ...recipients].filter((key) => !named.includes(key))) {
    if (log && !log.hasMember(key)) return say.wasRemoved(key, log, true);
    const remover = unrelatedLogs(known, log)
      .find((other) => other.retired.has(key) && !other.merge(log).hasMember(key));
    if (remover) return say.wasRemoved(key, remover, listed.includes(key));
  }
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
 * count.
 */
function firstUseKeys(
  { otherRecords, beforePulls, caller }: Facts,
  original: Copy | undefined,
): { keys: string[]; isOnTrust: boolean } {
  if (!otherRecords) return { keys: [], isOnTrust: false };
  // A list that the remote has changed since is no part of what this machine first had.
  const listed = caller.listed.filter(({ text }) =>
    !caller.listedByRemote.includes(text!) || caller.listedAtClone?.includes(text!)
  );
  if (!original) return { keys: textsOf(listed), isOnTrust: true };
  const keysOf = (copy: Copy): Key[] =>
    copy.log ? membersOf(copy.log) : presumedMembers(copy, listed);
  const related = otherRecords.filter(({ logs, written }) =>
    written?.digest === original.digest || logs.some((log) => sharesHashedSecret(log, original.log))
  );
  if (related.length === 0) {
    const keys = beforePulls === "passphrase" ? [] : keysOf(beforePulls ?? original);
    return { keys: textsOf(keys), isOnTrust: true };
  }
  const isAcceptedThere = (key: string): boolean =>
    related.some(({ accepted }) => accepted.includes(key)) &&
    !related.some(({ logs }) => logs.some((log) => log.retired.has(key)));
  return { keys: textsOf(keysOf(original)).filter(isAcceptedThere), isOnTrust: false };
}
