// Whether the vault goes on under a passphrase, and which, or under its members' keys. The access log
// says. A version that keeps no log, or `age` itself, can change a file's keys behind the log's back;
// tuck does not guess what was meant, but asks.

import type { AccessLog } from "../entries/mod.ts";
import type { Decision } from "./decision.ts";
import type { Copy, Encryption, Facts, Key, ToPassphrase } from "./facts.ts";
import { adding, distinct, isPluginKey, textsOf } from "./keys.ts";
import { isRecordOf, unrelatedLogs } from "./knowledge.ts";
import { beganApart, countUnknown, knownKeys } from "./without_log.ts";
import * as say from "./wording.ts";

/** What a save is encrypted to, and the log that says so. */
export interface Access {
  readonly encryption: Encryption;
  readonly log?: AccessLog;
}

/** The copies that have a say in the encryption. */
export interface Voices {
  /** This machine's first. */
  readonly copies: readonly Copy[];
  /** The one among them that `--trust-remote` speaks for. */
  readonly trusted?: Copy;
}

/** Rows E1 to E6, for copies whose logs have been merged into `log`. */
export function decideEncryption(facts: Facts, voices: Voices, log: AccessLog): Decision<Access> {
  const current = voices.copies.filter((copy) => isCurrent(facts, copy, log, voices.copies[0]));
  const usable = current.filter((copy) => !wouldLockCallerOut(facts, copy, log));
  // One copy for each different claim: each passphrase, and keys.
  const claims = [...Map.groupBy(usable, passphraseOf).values()]
    .map((same) => same.find((copy) => copy === voices.trusted) ?? same[0]);
  const [claim] = claims;

  if (log.kind === "keys" && claims.every(({ header }) => header.kind === "keys")) {
    return toMembers(facts, voices, current, log); // E1
  }
  const isEveryStartHere = log.starts.every((start) => current.some((c) => c.log?.hasEvent(start)));
  if (!claim || !isEveryStartHere && log.kind !== "keys") return say.isOutdated(voices.copies[0]); // E2
  if (claims.length === 1 && claim.header.kind === "passphrase" && log.kind !== "keys") {
    const settled = log.kind === "unsettled" ? log.with([{ to: "passphrase" }]) : log;
    return { kind: "go", encryption: strongest(current, claim.header), log: settled }; // E3
  }
  const question = say.whichStays(facts, claims, voices.trusted, log); // E4
  const answer = facts.answers.get(question.id);
  return answer === undefined ? question : startAfresh(facts, claims[answer], log);
}

/** Row E7: whether a log at this path has a change of passphrase or keys that `log` has not seen. */
export function mayBeReplaced({ known }: Facts, log: AccessLog | undefined): boolean {
  return unrelatedLogs(known, log)
    .some((other) => other.merge(log).starts.some((start) => !log?.hasEvent(start)));
}

/** The log with the keys that the caller's list adds. They must still pass recipients.ts. */
export function withListedKeys({ caller }: Facts, log: AccessLog): AccessLog {
  // After a `passwd` that dropped keys it could not name, a listed key may be one of those.
  if (log.kind !== "keys" || log.droppedUnnamed) return log;
  return log.with(adding(distinct(caller.listed).filter(({ text }) => !log.names(text!))));
}

/** Encryption to the members of a log. */
export function toMembersOf(log: AccessLog): Encryption {
  return { kind: "keys", recipients: log.members.map(({ key }) => ({ text: key })) };
}

/** Whether a copy's header fits its own log, given that `merged` has later events. */
export function headerFits({ header, log: own }: Copy, merged: AccessLog): boolean {
  if (header.kind === "passphrase") return !own || own.kind === "passphrase";
  const count = header.stanzaTypes.length;
  if (!own) return count <= merged.members.length + merged.retired.size;
  const [before, after] = [own, merged].map((log) => new Set(log.members.map(({ key }) => key)));
  const all = before.union(after);
  // A plugin may write any number of stanzas for one key.
  const most = [...all].some(isPluginKey) ? Infinity : all.size;
  return count >= before.intersection(after).size && count <= most &&
    textsOf(header.ownKeys).every((key) => all.has(key));
}

/** Whether a copy was written after the latest `passwd`, or after one of two concurrent ones. */
function isCurrent({ known }: Facts, copy: Copy, { starts }: AccessLog, ours: Copy): boolean {
  if (starts.length === 0 || starts.some((start) => copy.log?.hasEvent(start))) return true;
  // A `passwd` of our vault says nothing about another vault that this machine has never met.
  const isNewHere = !known.logs.some((recorded) => isRecordOf(recorded, copy.log));
  return starts.every((start) => ours.log?.hasEvent(start)) && isNewHere && beganApart(ours, copy);
}

function toMembers(
  facts: Facts,
  voices: Voices,
  current: readonly Copy[],
  log: AccessLog,
): Decision<Access> {
  if (log.members.length === 0) return say.hasNoMemberLeft();
  for (const copy of current) {
    if (copy.log && beganApart(voices.copies[0], copy)) log = withMembersOf(copy.log, log);
    if (copy.header.kind !== "keys" || headerFits(copy, log)) continue;
    const question = say.headerDisagrees(copy, log, voices.trusted !== undefined); // E5
    if (!facts.answers.has(question.id)) return question;
    // Going on must not lock out the key that the person is using.
    log = log.with(adding(copy.header.ownKeys.filter(({ text }) => text && !log.names(text))));
  }
  return { kind: "go", encryption: toMembersOf(log), log };
}

/** Keeps the members of another vault, which a `passwd` of this one would otherwise have ended. */
function withMembersOf(other: AccessLog, log: AccessLog): AccessLog {
  const ended = other.members
    .filter(({ key }) => !log.hasMember(key) && !log.events.some(({ remove }) => remove === key));
  return log.with(ended.map(({ key, name }) => ({ add: key, name })));
}

/** Logs the person's choice of a copy's encryption, as a fresh start that follows all others. */
function startAfresh(facts: Facts, chosen: Copy, log: AccessLog): Decision<Access> {
  if (chosen.header.kind === "passphrase") {
    return { kind: "go", encryption: chosen.header, log: log.with([{ to: "passphrase" }]) };
  }
  let staying: Key[];
  if (chosen.log?.kind === "keys") staying = stayingMembers(facts, chosen.log, log);
  else {
    const keys = knownKeys(chosen.header, facts.caller.listed);
    const unknown = countUnknown(chosen.header, keys);
    if (unknown > 0) return say.wouldLockOut(unknown, chosen.label);
    staying = keys.filter(({ text }) => !log.events.some(({ remove }) => remove === text));
  }
  if (staying.length === 0) return say.hasNoMemberLeft();
  const next = log.with([{ to: "keys" }, ...adding(staying)]);
  return { kind: "go", encryption: toMembersOf(next), log: next };
}

/** Whether a copy has keys, of which all the caller's own have been removed since. */
function wouldLockCallerOut(facts: Facts, { header, log }: Copy, merged: AccessLog): boolean {
  if (header.kind !== "keys" || log?.kind !== "keys") return false;
  const own = textsOf(facts.caller.ownKeys).filter((key) => log.hasMember(key));
  const staying = textsOf(stayingMembers(facts, log, merged));
  return own.length > 0 && !own.some((key) => staying.includes(key));
}

/** The members of one copy's log, less those that another copy or this machine has removed. */
function stayingMembers({ known }: Facts, own: AccessLog, merged: AccessLog): Key[] {
  const removed = [merged, ...known.logs].flatMap(({ events }) => events)
    .filter((event) => !own.hasEvent(event)).map(({ remove }) => remove);
  return own.members.filter(({ key }) => !removed.includes(key))
    .map(({ key, name }) => ({ text: key, comment: name }));
}

/** Copies under one passphrase keep the highest work factor among them. */
function strongest(copies: readonly Copy[], encryption: ToPassphrase): ToPassphrase {
  const factors = copies.map(({ header }) => header.kind === "passphrase" ? header.workFactor : 0);
  return { ...encryption, workFactor: Math.max(...factors) };
}

function passphraseOf({ header }: Copy): string | undefined {
  return header.kind === "passphrase" ? header.passphrase : undefined;
}
