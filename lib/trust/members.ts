// `tuck keys` and `tuck passwd`: the changes that a person makes to who may open the vault. Each
// gives the vault a log if it has none.

import { type AccessChange, AccessLog, type LoggedMember } from "../entries/mod.ts";
import { type Decision, type Plan, type Stop, YES } from "./decision.ts";
import { decideEncryption, mergeLogs, toMembersOf } from "./encryption.ts";
import type { Copy, Encryption, Facts, Key } from "./facts.ts";
import { adding, textsOf } from "./keys.ts";
import { logsElsewhere, recall, unrelatedLogs } from "./knowledge.ts";
import { admit, keysLetIn, removerOf } from "./recipients.ts";
import { checkDisk } from "./save.ts";
import { knownKeys, startLog } from "./without_log.ts";
import * as say from "./wording.ts";

/** The facts about a vault that exists. */
export type VaultFacts = Facts & { readonly disk: Copy };

/** Who can open a vault. */
export interface Roster {
  readonly members: (LoggedMember & { readonly accepted: boolean })[];
  /** How many more keys the file is encrypted to, which nothing here can name. */
  readonly unknown: number;
  /** How many removed keys still open the file, as they do a backup that was put back. */
  readonly removed: number;
}

/** The vault's members, and after them the keys that are `waiting` to be accepted. */
export function rosterOf(facts: Facts, waiting: readonly LoggedMember[] = []): Roster {
  const { disk, known } = facts;
  const header = disk?.header.kind === "keys" ? disk.header : undefined;
  // The log of a file with keys may still say "passphrase", if an earlier tuck moved it to them.
  const own = header && disk?.log?.kind !== "keys" ? undefined : disk?.log;
  const members: readonly LoggedMember[] = own
    ? recall(known, own).members
    : (disk ? knownKeys(disk) : []).map(({ text, comment }) => ({ key: text!, name: comment }));
  const others = waiting.filter(({ key }) => !members.some((member) => member.key === key));
  const letIn = keysLetIn(facts);
  return {
    members: [...members, ...others].map((one) => ({ ...one, accepted: letIn.includes(one.key) })),
    unknown: Math.max(0, (header?.stanzaTypes.length ?? 0) - (own?.members ?? members).length),
    removed: own?.members.filter(({ key }) => !members.some((one) => one.key === key)).length ?? 0,
  };
}

/** How keys are added. */
export interface AddingOptions {
  /** What to call the key, also if it is a member already. */
  readonly name?: string;
  /** Whether the keys are from a file in the clone, which the remote may have written. */
  readonly isFromClone?: boolean;
}

/** `keys add`. It is what brings a removed key back. */
export function decideAdding(
  facts: VaultFacts,
  keys: readonly Key[],
  { name, isFromClone }: AddingOptions = {},
): Decision<Plan & { added: Key[] }> {
  const { disk } = facts;
  const before = logToChange(facts);
  if (before.kind !== "go") return before;
  // The header is checked before the new keys count, since they cannot be told from one that it
  // has.
  const access = before.log.members.length === 0
    ? before
    : decideEncryption(facts, [disk], before.log);
  if (access.kind !== "go") return access;

  const isAsWanted = ({ text }: Key): boolean =>
    !removerOf(facts, access.log, text!) &&
    access.log.members.some((old) => old.key === text && (name === undefined || old.name === name));
  const added = keys.filter((key) => !disk.log || !isAsWanted(key))
    .map((key) => ({ ...key, comment: name ?? key.comment }));
  const log = follow(facts, access.log, adding(added));
  if (name !== undefined && log.members.filter((member) => member.name === name).length > 1) {
    return say.nameIsTaken(name);
  }
  const plan = admit(facts, {
    entries: disk.entries,
    encryption: toMembersOf(log),
    log,
    original: disk,
    named: isFromClone ? [] : textsOf(keys),
    reuse: disk.log?.contains(log) ? disk : undefined,
  });
  return plan.kind === "go" ? { ...plan, added } : plan;
}

/**
 * `keys rm`.
 *
 * @param covers Digests of the copies in git that the vault holds all of.
 */
export function decideRemoving(facts: VaultFacts, keys: string[], covers: string[]): Decision {
  const { disk, caller } = facts;
  const before = logToChange(facts);
  if (before.kind !== "go") return before;
  if (before.log.members.every(({ key }) => keys.includes(key))) return say.isLastKey();
  // The list may still have the key; without a log it had to.
  const listed = caller.listed.filter(({ text }) => !keys.includes(text!));
  facts = { ...facts, caller: { ...caller, listed } };
  const log = follow(facts, before.log, keys.map((key) => ({ remove: key, covers })));
  const access = decideEncryption(facts, [disk], log);
  if (access.kind !== "go") return access;
  const keepsAccess = caller.ownKeys.some(({ text }) => !text || access.log.hasMember(text));
  if (!keepsAccess && !facts.answers.has(say.REMOVE_OWN_KEY.id)) {
    return { ...say.REMOVE_OWN_KEY, assumed: YES }; // R9
  }
  return admit(facts, { ...access, entries: disk.entries, original: disk });
}

/**
 * Row R9. What must be settled before `passwd` asks for a new passphrase, or goes on to these keys.
 */
export function checkRekeying(facts: Facts, keys: readonly Key[]): Stop | undefined {
  if (!facts.disk) return undefined;
  const refusal = checkDisk(facts, facts.disk);
  if (refusal) return refusal;
  const { members, unknown } = rosterOf(facts);
  const dropped = members.filter(({ key }) => !textsOf(keys).includes(key));
  if (dropped.length === 0 && unknown === 0) return undefined;
  const question = say.dropKeys(dropped, unknown, keys.length > 0);
  return facts.answers.has(question.id) ? undefined : { ...question, assumed: YES };
}

/**
 * `passwd`: encrypts the vault to `encryption`, and to nothing else. `covers` is as for removing.
 */
export function decideRekeying(
  facts: VaultFacts,
  encryption: Encryption,
  covers: string[],
): Decision {
  const { disk, caller } = facts;
  const keys = encryption.kind === "keys" ? encryption.recipients : [];
  const stop = checkRekeying(facts, keys);
  if (stop) return stop;
  const named = caller.isListInClone ? [] : textsOf(keys);
  const draft = { entries: disk.entries, encryption, original: disk, named, isChosenHere: true };
  if (keys.some(({ text }) => text === undefined)) {
    return disk.log ? say.pluginHasNoPublicKey() : admit(facts, draft);
  }

  const old = rosterOf(facts);
  const log = disk.log ? recall(facts.known, disk.log) : AccessLog.begin().with(
    old.members.map(({ key, name }) => ({ add: key, name })),
  );
  const names = new Map(log.members.map(({ key, name }) => [key, name]));
  const dropped = [...names.keys()].filter((key) => !textsOf(keys).includes(key));
  const changes: AccessChange[] = [
    ...encryption.kind === "keys" ? dropped.map((key) => ({ remove: key })) : [],
    ...keepsMemberships(disk, log, encryption, old.unknown)
      ? []
      : [{ to: encryption.kind, unnamed: old.unknown > 0 || undefined }],
    ...adding(keys.map((key) => ({ ...key, comment: names.get(key.text!) ?? key.comment }))),
  ];
  changes[0] = { ...changes[0], covers };
  return admit(facts, { ...draft, log: follow(facts, log, changes) });
}

/**
 * Between named keys, `passwd` only adds and removes, so it merges with another machine's changes.
 */
function keepsMemberships(disk: Copy, log: AccessLog, to: Encryption, unknown: number): boolean {
  return [disk.header.kind, log.kind, to.kind].every((kind) => kind === "keys") && unknown === 0;
}

/** The log whose members are to change. */
function logToChange(facts: VaultFacts): Decision<{ log: AccessLog }> {
  const { disk, caller } = facts;
  const refusal = checkDisk(facts, disk);
  if (refusal) return refusal;
  if (disk.header.kind !== "keys") return { kind: "refuse", error: say.hasNoMembers(disk.label) };
  const start = disk.log ? { kind: "go", log: disk.log } as const : startLog(disk, caller);
  if (start.kind !== "go") return start;
  const log = mergeLogs(facts, [start])!;
  return log.kind === "keys" ? { kind: "go", log } : say.isOutdated(disk);
}

/** The log with the person's changes, which follow every event that this machine has recorded. */
function follow(facts: Facts, log: AccessLog, changes: AccessChange[]): AccessLog {
  return log.with(changes, [...unrelatedLogs(facts.known, log), ...logsElsewhere(facts, log)]);
}
