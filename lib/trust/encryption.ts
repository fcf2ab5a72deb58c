// The E rows: whether the vault goes on under a passphrase, and which, or under its members' keys.
// The access log says. Its "starts" are the events that `tuck passwd` writes: each ends every
// earlier passphrase and membership. An earlier tuck, or `age` itself, can change a file's keys
// without the log; tuck then does not guess what was meant, but asks.

import type { AccessLog } from "../entries/mod.ts";
import { type Decision, YES } from "./decision.ts";
import type { Copy, Encryption, Facts, Key, KeysHeader, ToPassphrase } from "./facts.ts";
import { adding, distinct, isPluginKey, membersOf, textsOf } from "./keys.ts";
import { recall, sharesHashedSecret } from "./knowledge.ts";
import { allRecipientsOf, beganApart, isAccountedFor } from "./without_log.ts";
import * as say from "./wording.ts";

/** What a save is encrypted to, and the log that says so. */
export interface LoggedEncryption {
  readonly encryption: Encryption;
  readonly log: AccessLog;
}

/**
 * Rows E1 to E6. The first row that fits decides.
 *
 * @param copies The copies that have a say, this machine's first.
 * @param log Their logs, merged.
 * @param trusted The copy that `--trust-remote` speaks for. It answers a script's questions.
 */
export function decideEncryption(
  facts: Facts,
  copies: readonly Copy[],
  log: AccessLog,
  trusted?: Copy,
): Decision<LoggedEncryption> {
  const [ours] = copies;
  const current = copies.filter((copy) => isCurrent(facts, copy, log, ours));
  const options = optionsAmong(facts, current, log, trusted);
  const [option] = options;

  if (log.kind === "keys" && options.every(({ header }) => header.kind === "keys")) {
    if (log.members.length === 0) return { ...say.hasNoMemberLeft(), needsVault: true }; // E1
    return toMembers(facts, current, withUnseenMembers(facts, log, ours, current), trusted); // E2, E3
  }
  const lacksLatestCopy = log.kind !== "keys" &&
    log.starts.some((start) => !current.some((copy) => copy.log?.hasEvent(start)));
  if (!option || lacksLatestCopy) return { ...say.isOutdated(ours), needsVault: true }; // E4
  if (options.length === 1 && option.header.kind === "passphrase" && log.kind !== "keys") { // E5
    // Two machines may each have changed to the same passphrase. One start must follow both.
    const settled = log.kind === "unsettled" ? log.with([{ to: "passphrase" }]) : log;
    return { kind: "go", encryption: withHighestWorkFactor(option.header, current), log: settled };
  }
  const question = say.whichStays(facts, options, log); // E6
  const answer = facts.answers.get(question.id);
  if (answer !== undefined) return startAfresh(facts, options[answer], log);
  return { ...question, assumed: trusted && Math.max(0, options.indexOf(trusted)) };
}

/**
 * The copies' logs as one, with all that this machine has recorded of them. Nothing if none has
 * one.
 */
export function mergeLogs(
  facts: Facts,
  copies: readonly Pick<Copy, "log">[],
): AccessLog | undefined {
  const logs = copies.flatMap(({ log }) => log ?? []);
  if (logs.length === 0) return undefined;
  const merged = recall(facts.known, logs.reduce((all, log) => all.merge(log)));
  // After a `passwd` that dropped keys which it could not name, a listed key may be one of those.
  if (merged.kind !== "keys" || merged.droppedUnnamed) return merged;
  // A key that only the caller's list has joins the members. It must still pass the R rows.
  return merged.with(
    adding(distinct(facts.caller.listed).filter(({ text }) => !merged.names(text!))),
  );
}

/** Encryption to the members of a log. */
export function toMembersOf(log: AccessLog): Encryption {
  return { kind: "keys", recipients: membersOf(log) };
}

/**
 * Whether a header can be that of a file for the members in its `own` log. The changes that
 * `merged` has besides may have been made to the file already, by an earlier tuck.
 */
export function headerFits(header: KeysHeader, own: AccessLog, merged: AccessLog): boolean {
  const [before, after] = [own, merged].map((log) => new Set(textsOf(membersOf(log))));
  const either = before.union(after);
  const fewest = before.intersection(after).size;
  // A plugin may write any number of stanzas for one key.
  const most = [...either].some(isPluginKey) ? Infinity : either.size;
  const count = header.stanzaTypes.length;
  return count >= fewest && count <= most &&
    textsOf(header.ownKeys).every((key) => either.has(key));
}

/** Whether a copy was written after the latest `passwd`, or after one of two concurrent ones. */
function isCurrent({ known }: Facts, copy: Copy, { starts }: AccessLog, ours: Copy): boolean {
  if (starts.length === 0 || starts.some((start) => copy.log?.hasEvent(start))) return true;
  // A `passwd` of our vault says nothing about another vault that this machine has never met.
  const isNewHere = !known.logs.some((recorded) => sharesHashedSecret(recorded, copy.log));
  return starts.every((start) => ours.log?.hasEvent(start)) && isNewHere && beganApart(ours, copy);
}

/** One copy for each thing that the vault could be encrypted to: each passphrase, and keys. */
function optionsAmong(
  facts: Facts,
  current: readonly Copy[],
  log: AccessLog,
  trusted?: Copy,
): Copy[] {
  const choosable = current.filter((copy) => !wouldLockCallerOut(facts, copy, log));
  const groups = Map.groupBy(
    choosable,
    ({ header }) => header.kind === "keys" || header.passphrase,
  );
  return [...groups.values()].map((same) => same.find((copy) => copy === trusted) ?? same[0]);
}

/** Rows E2 and E3: encryption to the members, once no header speaks against the log. */
function toMembers(
  facts: Facts,
  current: readonly Copy[],
  log: AccessLog,
  trusted?: Copy,
): Decision<LoggedEncryption> {
  for (const copy of current) {
    const { header, log: own } = copy;
    if (header.kind !== "keys") continue;
    if (own ? headerFits(header, own, log) : isAccountedFor(header, log)) continue;
    const question = say.headerDisagrees(copy, log);
    if (!facts.answers.has(question.id)) return { ...question, assumed: trusted && YES };
    // Going on must not lock out the key that the person is using.
    log = log.with(adding(header.ownKeys.filter(({ text }) => text && !log.names(text))));
  }
  return { kind: "go", encryption: toMembersOf(log), log };
}

/**
 * Keeps the members that a start has ended without its author's knowing of them: those of a vault
 * that began apart, and ours if the caller would otherwise be locked out.
 */
function withUnseenMembers(
  { known, caller }: Facts,
  log: AccessLog,
  ours: Copy,
  current: readonly Copy[],
): AccessLog {
  const apart = current.filter((copy) => beganApart(ours, copy));
  const isLockedOut = !log.droppedUnnamed &&
    !caller.ownKeys.some(({ text }) => log.hasMember(text!));
  const ourMembers = !ours.log || current.includes(ours) || apart.length === 0 && !isLockedOut
    ? []
    : membersOf(recall(known, ours.log))
      .filter(({ text }) => !current.some((copy) => copy.log?.names(text!)));
  const ended = [...ourMembers, ...apart.flatMap((copy) => membersOf(copy.log))]
    .filter(({ text }) =>
      !log.hasMember(text!) && !log.events.some(({ remove }) => remove === text)
    );
  return log.with(adding(ended));
}

/**
 * Logs the person's choice of one copy's passphrase or keys, as a start that follows all others.
 */
function startAfresh(facts: Facts, chosen: Copy, log: AccessLog): Decision<LoggedEncryption> {
  const { header } = chosen;
  if (header.kind === "passphrase") {
    return { kind: "go", encryption: header, log: log.with([{ to: "passphrase" }]) };
  }
  const had = chosen.log?.kind === "keys"
    ? { kind: "go", keys: membersOf(chosen.log) } as const
    : allRecipientsOf(chosen, facts.caller);
  if (had.kind !== "go") return had;
  const staying = lessRemoved(facts, had.keys, chosen, log);
  if (staying.length === 0) return { ...say.hasNoMemberLeft(), needsVault: true };
  const next = log.with([{ to: "keys" }, ...adding(staying)]);
  return { kind: "go", encryption: toMembersOf(next), log: next };
}

/** Whether the caller's own keys were members of a copy, and have all been removed since. */
function wouldLockCallerOut(facts: Facts, copy: Copy, merged: AccessLog): boolean {
  const own = facts.caller.ownKeys.filter(({ text }) => copy.log?.hasMember(text!));
  return own.length > 0 && lessRemoved(facts, own, copy, merged).length === 0;
}

/** A copy's keys, less those that another copy or this machine has removed without its knowing. */
function lessRemoved({ known }: Facts, keys: readonly Key[], copy: Copy, merged: AccessLog): Key[] {
  const removed = [merged, ...known.logs].flatMap(({ events }) => events)
    .filter((event) => !copy.log?.hasEvent(event)).map(({ remove }) => remove);
  return keys.filter(({ text }) => !removed.includes(text));
}

function withHighestWorkFactor(encryption: ToPassphrase, copies: readonly Copy[]): ToPassphrase {
  const factors = copies.map(({ header }) => header.kind === "passphrase" ? header.workFactor : 0);
  return { ...encryption, workFactor: Math.max(...factors) };
}
