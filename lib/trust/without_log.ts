// The N rows: all that is inferred about a vault that has no access log. Its age header shows how
// many recipients it has and of which types, but not who they are.

import { AccessLog, type EntryTable } from "../entries/mod.ts";
import { type Decision, type Draft, type Question, type Refusal, YES } from "./decision.ts";
import type { CallerFacts, Copy, Facts, Key, KeysHeader, SyncFacts } from "./facts.ts";
import { adding, distinct, textsOf } from "./keys.ts";
import * as say from "./wording.ts";

/** A draft, less what does not depend on the keys. */
type KeysDraft = Omit<Draft, "entries">;

/** Row N1: an ordinary save keeps the passphrase, or goes to the caller's own and listed keys. */
export function keepEncryptionOf(copy: Copy, { caller, known }: Facts): Decision<KeysDraft> {
  const { header, digest } = copy;
  if (header.kind === "passphrase") {
    // If this machine wrote the file since it last saw a log, it is a vault made anew, and no
    // backup.
    return { kind: "go", encryption: header, isChosenHere: known.written?.digest === digest };
  }
  const recipients = distinct([...caller.listed, ...header.ownKeys]);
  // What stanzas a plugin writes shows only in the new file, so the check is made again on that.
  const refusal = recipients.every(({ stanzaType }) => stanzaType) &&
    checkNobodyDropped(copy, recipients);
  return refusal ||
    { kind: "go", encryption: { kind: "keys", recipients }, keepRecipientsOf: copy };
}

/** Refuses keys that leave some of a file's stanzas over. A plugin's key fits any one stanza. */
export function checkNobodyDropped(
  { header, label }: Copy,
  keys: readonly Key[],
): Refusal | undefined {
  const left = header.kind === "keys" ? [...header.stanzaTypes] : [];
  for (const { stanzaType = "" } of keys) {
    if (left.includes(stanzaType)) left.splice(left.indexOf(stanzaType), 1);
  }
  const count = left.length - keys.filter(({ stanzaType }) => !stanzaType).length;
  return count > 0 ? say.wouldLockOut(count, label) : undefined;
}

/**
 * The keys that a file is known to be encrypted to, with those `listed`, which may be more or
 * fewer.
 */
export function knownKeys({ header }: Copy, listed: readonly Key[] = []): Key[] {
  if (header.kind === "passphrase") return [];
  return distinct([...listed, ...header.ownKeys, ...header.writtenTo]).filter(({ text }) => text);
}

/** The known and listed keys, if they account for all of a file's stanzas. */
export function allRecipientsOf(copy: Copy, { listed }: CallerFacts): Decision<{ keys: Key[] }> {
  const keys = knownKeys(copy, listed);
  return checkNobodyDropped(copy, keys) ?? { kind: "go", keys };
}

/** Row N2: a copy's first log. With a passphrase it names no key. */
export function startLog(copy: Copy, caller: CallerFacts): Decision<{ log: AccessLog }> {
  const all = allRecipientsOf(copy, caller);
  return all.kind === "go" ? { kind: "go", log: AccessLog.begin().with(adding(all.keys)) } : all;
}

/** The known and listed keys, if they are exactly as many as a file's stanzas; otherwise none. */
export function presumedMembers(copy: Copy, listed: readonly Key[]): Key[] {
  const keys = knownKeys(copy, listed);
  return copy.header.kind === "keys" && keys.length === copy.header.stanzaTypes.length ? keys : [];
}

/**
 * Whether another copy's log names enough keys, present or removed, for all of a file's stanzas.
 */
export function isAccountedFor({ stanzaTypes }: KeysHeader, log: AccessLog): boolean {
  return stanzaTypes.length <= log.members.length + log.retired.size;
}

/** Whether two copies began as different vaults: they share no secret and no entry. */
export function beganApart(a: Copy, b: Copy): boolean {
  return a !== b && !a.log?.sharesSecret(b.log) && !a.entries.overlaps(b.entries);
}

/**
 * Rows N2 to N4, for a sync in which no copy has a log. It gives the first log, with the copies
 * that the E rows are to look at; or, where the recipients cannot all be named, a draft without
 * one.
 */
export function startLogForSync(
  facts: SyncFacts,
  copies: readonly Copy[],
  remote: Copy | undefined,
  merged: EntryTable,
  trusted: Copy | undefined,
): Decision<{ log: AccessLog; copies: Copy[] } | { draft: KeysDraft }> {
  const [ours] = copies;
  const areBothKeys = ours.header.kind === "keys" && remote?.header.kind === "keys";
  const hasNothingToPush = areBothKeys && (ours === remote || facts.remoteHasMoved) &&
    remote.entries.contains(merged);
  const picked = hasNothingToPush
    ? { kind: "go", copy: remote } as const
    : areBothKeys
    ? pickNewerKeys(facts, ours, remote, trusted)
    : { kind: "go", copy: ours } as const;
  if (picked.kind !== "go") return picked;
  const { copy } = picked;

  // A list with more keys than the header may be outdated. A sync with no news must not act on it.
  const isListInDoubt = hasNothingToPush && presumedMembers(copy, facts.caller.listed).length === 0;
  const started = startLog(copy, facts.caller);
  if (started.kind === "go" && !isListInDoubt) {
    const isOutvoted = (other: Copy): boolean =>
      areBothKeys && other !== copy && other.header.kind === "keys";
    return { ...started, copies: copies.filter((other) => !isOutvoted(other)) };
  }
  // Once this machine has seen a log, a file without one is a backup, and may open with a removed
  // key.
  const mayPushAsItIs = copy === facts.disk && !merged.changed && facts.known.logs.length === 0;
  if (hasNothingToPush || mayPushAsItIs) { // N4
    const encryption = { kind: "keys", recipients: [] } as const;
    return { kind: "go", draft: { encryption, reuse: copy, isOnRemote: hasNothingToPush } };
  }
  const kept = keepEncryptionOf(copy, facts);
  return kept.kind === "go" ? { kind: "go", draft: kept } : kept;
}

/** Row N3: of two files with keys, the one whose recipients count. */
function pickNewerKeys(
  facts: SyncFacts,
  ours: Copy,
  remote: Copy,
  trusted?: Copy,
): Decision<{ copy: Copy }> {
  if (!facts.remoteHasMoved) return { kind: "go", copy: ours };
  const [here, there] = [ours.header, remote.header] as KeysHeader[];
  const growth = there.stanzaTypes.length - here.stanzaTypes.length;
  const hasLostKey = growth < 0 ||
    textsOf(here.ownKeys).some((key) => !textsOf(there.ownKeys).includes(key));
  if (!hasLostKey || beganApart(ours, remote)) {
    return { kind: "go", copy: growth > 0 ? remote : ours };
  }
  return askAboutLostKey(facts, remote, trusted) ?? { kind: "go", copy: remote };
}

/**
 * Row N3, where the remote's copy has a log and ours has none to check it by. The host may have
 * written that log, so it does not explain why a key of ours is no member.
 */
export function checkNoKeyLost(
  facts: SyncFacts,
  ours: Copy,
  remote: Copy,
  log: AccessLog,
  trusted?: Copy,
): Question | undefined {
  if (ours.log || ours.header.kind !== "keys" || !remote.log) return undefined;
  const hasLostKey = log.members.length < ours.header.stanzaTypes.length ||
    knownKeys(ours).some(({ text }) => !log.hasMember(text!));
  // Only a reader of our vault can have all its entries.
  const isByReader = (): boolean =>
    !beganApart(ours, remote) && remote.entries.contains(ours.entries);
  return hasLostKey && !isByReader() ? askAboutLostKey(facts, remote, trusted) : undefined;
}

function askAboutLostKey(facts: Facts, remote: Copy, trusted?: Copy): Question | undefined {
  const question = say.remoteLacksKey(remote);
  return facts.answers.has(question.id) ? undefined : { ...question, assumed: trusted && YES };
}
