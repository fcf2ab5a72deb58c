// All that is inferred about a vault without an access log. Its age header shows how many recipients
// it has and of which types, but not who they are.

import { AccessLog, type EntryTable } from "../entries/mod.ts";
import type { Decision, Refusal } from "./decision.ts";
import type { Caller, Copy, Facts, Key, KeysHeader, SyncFacts } from "./facts.ts";
import { adding, distinct, textsOf } from "./keys.ts";
import * as say from "./wording.ts";

/** The keys that a file is known to be encrypted to. A list given with -R may be wrong or longer. */
export function knownKeys(header: KeysHeader, listed: readonly Key[] = []): Key[] {
  return distinct([...listed, ...header.ownKeys, ...header.writtenTo])
    .filter(({ text }) => text !== undefined);
}

/** How many of a header's recipients are left over after `keys`. A plugin's key fits any stanza. */
export function countUnknown({ stanzaTypes }: KeysHeader, keys: readonly Key[]): number {
  const left = [...stanzaTypes];
  for (const { stanzaType = "" } of keys) {
    if (left.includes(stanzaType)) left.splice(left.indexOf(stanzaType), 1);
  }
  return Math.max(0, left.length - keys.filter(({ stanzaType }) => !stanzaType).length);
}

/** The first log of a copy. Nothing if it has recipients that nobody here can name. */
export function startLog({ header }: Copy, { listed }: Caller): AccessLog | undefined {
  if (header.kind === "passphrase") return AccessLog.begin();
  const keys = knownKeys(header, listed);
  return countUnknown(header, keys) > 0 ? undefined : AccessLog.begin().with(adding(keys));
}

/** A copy's members for first use: its known keys, if they are exactly as many as its stanzas. */
export function presumedMembers({ header }: Copy, { listed }: Caller): string[] {
  if (header.kind === "passphrase") return [];
  const keys = knownKeys(header, listed);
  return keys.length === header.stanzaTypes.length ? keys.map(({ text }) => text!) : [];
}

/** Refuses a save without a log that goes to fewer recipients, of any type, than the file had. */
export function checkRecipientsKept(old: Copy, keys: readonly Key[]): Refusal | undefined {
  const unknown = old.header.kind === "keys" ? countUnknown(old.header, keys) : 0;
  return unknown > 0 ? say.wouldLockOut(unknown, old.label) : undefined;
}

/** Whether this machine wrote a copy since it last saw a log: a vault made anew, not an old backup. */
export function isMadeAnew({ known }: Facts, { digest, log }: Copy): boolean {
  return !log && known.written?.digest === digest;
}

/** Whether two copies began as different vaults: they share no secret and no entry. */
export function beganApart(a: Copy, b: Copy): boolean {
  return a !== b && !a.log?.sharesSecret(b.log) && !a.entries.overlaps(b.entries);
}

/**
 * In a sync of two files with keys and no log, the one whose recipients the first log starts from.
 * Where their headers differ, only git's history and the entries tell which side changed its keys.
 */
export function pickHeader(
  { remoteHasMoved, mode, answers }: SyncFacts,
  ours: Copy,
  remote: Copy | undefined,
  merged: EntryTable,
): Decision<{ copy: Copy; hasNoNews: boolean }> {
  if (ours.header.kind !== "keys" || remote?.header.kind !== "keys") {
    return { kind: "go", copy: ours, hasNoNews: false };
  }
  if ((ours === remote || remoteHasMoved) && remote.entries.contains(merged)) {
    return { kind: "go", copy: remote, hasNoNews: true };
  }
  const growth = remote.header.stanzaTypes.length - ours.header.stanzaTypes.length;
  const opensRemote = textsOf(remote.header.ownKeys);
  const hasLostKey = growth < 0 ||
    textsOf(ours.header.ownKeys).some((key) => !opensRemote.includes(key));
  if (!remoteHasMoved || !hasLostKey || beganApart(ours, remote)) {
    return { kind: "go", copy: remoteHasMoved && growth > 0 ? remote : ours, hasNoNews: false };
  }
  const question = say.remoteLacksKey(remote, mode === "trust");
  return answers.has(question.id) ? { kind: "go", copy: remote, hasNoNews: false } : question;
}

/** Whether a file without a log may be pushed unchanged, though its recipients cannot be named. */
export function mayPushUnnamed({ known }: Facts): boolean {
  // Once this machine has seen a log, such a file is a backup, and may open with a removed key.
  return known.logs.length === 0;
}
