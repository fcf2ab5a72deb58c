// Which keys a save may be encrypted to. Being a member is not enough: any reader can write the
// log, so each key must also have been let in by the person at this machine.

import type { EntryTable, LoggedMember } from "../entries/mod.ts";
import type { Decision, Refusal } from "./decision.ts";
import { type Access, mayBeReplaced } from "./encryption.ts";
import type { Copy, Facts, Key } from "./facts.ts";
import { isPluginKey, isPostQuantum, textsOf } from "./keys.ts";
import { isRecordOf, unrelatedLogs } from "./knowledge.ts";
import { presumedMembers } from "./without_log.ts";
import * as say from "./wording.ts";

/** A save whose recipients have yet to be checked. */
export interface Draft extends Access {
  readonly entries: EntryTable;
  /** The vault as this machine first had it; nothing if this save creates it. */
  readonly first?: Copy;
  /** An existing file to take as it is. Nothing is encrypted then, so no key needs accepting. */
  readonly reuse?: Copy;
  /** Whether that file is the remote's own, so that nothing is pushed either. */
  readonly isOnRemote?: boolean;
  /** The keys that the person names in this very command, with `keys add` or `passwd`. */
  readonly named?: readonly string[];
  /** Whether the person has just chosen the passphrase. */
  readonly isNewPassphrase?: boolean;
}

/** Rows R1 to R6, and E7. Every plan comes out of this function. */
export function admit(facts: Facts, draft: Draft): Decision {
  const { encryption, entries, reuse, named = [] } = draft;
  const recipients = encryption.kind === "keys" ? encryption.recipients : [];
  if (encryption.kind === "passphrase" && !draft.isNewPassphrase) {
    if (mayBeReplaced(facts, draft.log)) return say.mayBeReplaced(draft.first!, facts); // E7
  }
  const retired = encryption.kind === "keys" && !draft.isOnRemote &&
    checkNotRetired(facts, draft, recipients);
  if (retired) return retired; // R1
  if (!reuse && addsMix(recipients, draft.first)) return say.mixesKinds();

  const letIn = [...named, ...keysLetIn(facts)]; // R2, R3
  const members = draft.log?.members ?? textsOf(recipients).map((key) => ({ key }));
  const strangers: LoggedMember[] = members.filter(({ key }) => !letIn.includes(key));
  const firstUse = firstUseKeys(facts, draft); // R4
  const waiting = strangers
    .filter(({ key }) => !firstUse.keys.includes(key) && !facts.answers.has(say.acceptId(key)));
  if (waiting.length > 0 && !reuse) return say.acceptKey(facts, waiting); // R5

  const needsSecret = !reuse && draft.log?.needsNewSecret; // R6
  const onTrust = strangers.filter(({ key }) => firstUse.isTrust && firstUse.keys.includes(key));
  return {
    kind: "go",
    entries,
    encryption,
    log: needsSecret ? draft.log.withNewSecret() : draft.log,
    reuse,
    accepted: members.filter((member) => !waiting.includes(member)).map(({ key }) => key),
    recordsLog: true,
    notes: [...onTrust.map(say.takenOnTrust), ...waiting.map(say.notAcceptedYet)],
  };
}

/** The caller's own keys, those that they themselves listed, and those accepted earlier. */
export function keysLetIn({ caller, known }: Facts): string[] {
  const listed = textsOf(caller.listed).filter((key) => !caller.listedByRemote.includes(key));
  return [...textsOf(caller.ownKeys), ...listed, ...known.accepted];
}

/** Refuses a removed key, whether the caller still lists it or a backup still has it. */
function checkNotRetired(
  { caller, known }: Facts,
  { log, named = [] }: Draft,
  recipients: readonly Key[],
): Refusal | undefined {
  const listed = textsOf(caller.listed);
  for (const key of [...listed, ...textsOf(recipients)].filter((key) => !named.includes(key))) {
    const remover = log && !log.hasMember(key) ? log : unrelatedLogs(known, log)
      .find((other) => other.retired.has(key) && !other.merge(log).hasMember(key));
    if (remover) return say.wasRemoved(key, remover, listed.includes(key));
  }
}

/** Whether a save puts a post-quantum key beside a classic one, which age refuses too. */
function addsMix(recipients: readonly Key[], first: Copy | undefined): boolean {
  const keys = textsOf(recipients).filter((key) => !isPluginKey(key));
  const types = first?.header.kind === "keys" ? first.header.stanzaTypes : [];
  const wasMixed = new Set(types.map((type) => type.startsWith("mlkem"))).size > 1;
  return new Set(keys.map(isPostQuantum)).size > 1 && !wasMixed;
}

/**
 * At first use: the members of the vault as this machine first had it, taken on trust. If the machine
 * knows the vault under another path, only those of them that it has accepted there.
 */
function firstUseKeys(
  { otherRecords, cloned, caller }: Facts,
  { first }: Draft,
): { keys: string[]; isTrust: boolean } {
  if (!otherRecords) return { keys: [], isTrust: false };
  if (!first) return { keys: textsOf(caller.listed), isTrust: true };
  const related = otherRecords.filter(({ logs, written }) =>
    written?.digest === first.digest || logs.some((log) => isRecordOf(log, first.log))
  );
  if (related.length === 0) {
    return { keys: cloned === "passphrase" ? [] : membersOf(cloned ?? first), isTrust: true };
  }
  const isAcceptedThere = (key: string): boolean =>
    related.some(({ accepted }) => accepted.includes(key)) &&
    !related.some(({ logs }) => logs.some((log) => log.retired.has(key)));
  return { keys: membersOf(first).filter(isAcceptedThere), isTrust: false };

  function membersOf(copy: Copy): string[] {
    return copy.log?.members.map(({ key }) => key) ?? presumedMembers(copy, caller);
  }
}
