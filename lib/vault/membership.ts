// The changes that a person makes to who may open a vault, each as a plan for the next save.

import { type Addressee, parsePublicKey, type PublicKey } from "../age/mod.ts";
import { didYouMean, NotFoundError, TuckError } from "../base/mod.ts";
import { type AccessChange, AccessLog, type LoggedMember } from "../entries/mod.ts";
import { digestOf } from "./digest.ts";
import { committedCopies, isInClone } from "./git_folder.ts";
import { checkNobodyDropped, type Lock, unaccounted } from "./lock.ts";
import { adding, type Copy, type Plan, type Readers } from "./readers.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";
import type { Member } from "./types.ts";

/** Who can open a vault. */
export interface Roster {
  readonly members: Member[];
  /** How many more keys the file is encrypted to, which nothing here can name. */
  readonly unknown: number;
}

/** The members of a file, and those that a sync has met and this machine has yet to accept. */
export async function rosterOf(readers: Readers, file: OpenedFile): Promise<Roster> {
  const { log, others } = await readers.record.recall(file.entries.access);
  const accepted = await readers.acceptance();
  const hasKeys = file.sealed.workFactor === undefined;
  const own: readonly LoggedMember[] = log?.members ??
    (hasKeys ? await readers.knownKeys(file, false) : []).flatMap(({ text, comment }) =>
      text ? { key: text, name: comment } : []
    );
  const waiting = others.flatMap((other) => other.merge(log).members)
    .filter(({ key }) => !accepted(key) && !own.some((member) => member.key === key));
  return {
    members: [...own, ...waiting].map((member) => ({ ...member, accepted: accepted(member.key) })),
    unknown: Math.max(
      0,
      file.sealed.keyTypes.length - (file.entries.access?.members ?? own).length,
    ),
  };
}

/** The member with this name or key. */
export async function findMember(members: readonly Member[], wanted: string): Promise<Member> {
  const key = (await parsePublicKey(wanted.trim()).catch(() => undefined))?.text ?? wanted;
  const found = members.find((member) => member.key === key);
  const named = members.filter(({ name }) => name?.normalize() === wanted.normalize());
  if (found || named.length === 1) return found ?? named[0];
  if (named.length > 1) {
    throw new TuckError(`${named.length} members are named "${wanted}"`, {
      hint: "give the key instead; `tuck keys` lists them",
    });
  }
  // Not quoted: it may be a secret key, given by mistake.
  throw new NotFoundError("no member has that name or key", {
    hint: didYouMean(wanted, members.flatMap(({ name }) => name ?? [])) ?? "`tuck keys` lists them",
  });
}

/** Adds keys, or names those that are members. It is what brings a removed one back. */
export async function planAdding(
  readers: Readers,
  ours: Copy,
  keys: readonly PublicKey[],
  isNamed: boolean,
): Promise<Plan> {
  const { log, others } = await logOf(readers, ours);
  // Comments may repeat, as one person's keys do. Such a member is then told by its key.
  for (const { text, comment } of isNamed ? keys : []) {
    if (!log.members.some(({ key, name }) => name === comment && key !== text)) continue;
    throw new TuckError(`another member is named "${comment}"`, { hint: "choose another name" });
  }
  // Before the new keys count, since they cannot be told from one that the header has.
  if (log.members.length > 0) readers.checkHeader(ours, await readers.plan(ours, log));
  const plan = await readers.plan(ours, log.with(adding(keys), others));
  return { ...plan, fresh: [...plan.fresh ?? [], ...keys] };
}

/** Removes a member. */
export async function planRemoving(
  readers: Readers,
  ours: Copy,
  wanted: string,
  path: string,
): Promise<Plan & { removed: Member }> {
  const { log, others } = await logOf(readers, ours);
  const founded = log.members.map((member) => ({ ...member, accepted: true }));
  const members = ours.log ? [] : founded;
  for (const member of (await rosterOf(readers, ours)).members) {
    if (!members.some(({ key }) => key === member.key)) members.push(member);
  }
  const removed = await findMember(members, wanted);
  if (log.members.every(({ key }) => key === removed.key)) {
    throw new TuckError("that is the last key, and without it nobody could open the vault", {
      hint: "add another first, or move to a passphrase with `tuck passwd`",
    });
  }
  readers.keyring.unlist(removed.key);
  const change = { remove: removed.key, covers: await coveredCopies(readers, ours, path) };
  const plan = await readers.plan(ours, log.with([change], others));
  readers.checkHeader(ours, plan);
  return { ...plan, removed };
}

/** Encrypts the vault to `lock`, and to nothing else. */
export async function planRekeying(
  readers: Readers,
  ours: Copy | undefined,
  lock: Lock,
  path: string,
): Promise<Plan> {
  const fresh: readonly Addressee[] = "keys" in lock ? lock.keys : [];
  const { log, others } = await readers.record.recall(ours?.log);
  if (!ours || !log && others.length === 0 && !await isInClone(path)) return { lock, fresh };
  if (fresh.some(({ text }) => text === undefined)) {
    throw new TuckError("a plugin's identity does not tell its public key", {
      hint: "give the public key with --recipients-file FILE",
    });
  }

  const hadKeys = ours.passphrase === undefined;
  const old = log?.members.map(({ key }) => key) ??
    (hadKeys ? await readers.knownKeys(ours, false) : []).flatMap(({ text }) => text ?? []);
  const unnamed = ours.sealed.keyTypes.length > old.length + (log?.retired.size ?? 0) || undefined;
  const to = "keys" in lock ? "keys" : "passphrase";
  const startsAfresh = to === "passphrase" || !hadKeys || unnamed || log && log.kind !== "keys";
  const names = new Map(log?.members.map(({ key, name }) => [key, name]));
  const changes: AccessChange[] = [
    // A move to a passphrase ends every membership, so it only has to name keys that no log did.
    ...to === "keys"
      ? old.filter((key) => !fresh.some(({ text }) => text === key)).map((remove) => ({ remove }))
      : log
      ? []
      : old.map((add) => ({ add })),
    ...startsAfresh ? [{ to, unnamed } as const] : [],
    ...adding(fresh).map(({ add, name }) => ({ add, name: names.get(add!) ?? name })),
  ];
  changes[0] = { ...changes[0], covers: await coveredCopies(readers, ours, path) };
  return { lock, fresh, log: (log ?? AccessLog.begin()).with(changes, others) };
}

async function logOf(
  readers: Readers,
  ours: Copy,
): Promise<{ log: AccessLog; others: AccessLog[] }> {
  const { log, others } = await readers.record.recall(ours.log);
  if (log ? log.kind !== "keys" : ours.passphrase !== undefined) {
    throw hasNoMembers(ours.sealed.label);
  }
  const first = log ?? await readers.firstLog(ours);
  if (first) return { log: first, others };
  const named = (await readers.knownKeys(ours, true)).filter(({ text }) => text !== undefined);
  checkNobodyDropped(unaccounted(ours.sealed, named.map((key) => key.stanzaType)), ours.sealed);
  throw new TypeError("a file whose keys are all known has a first log");
}

/** The refusal to change the members of a vault that has a passphrase. */
export function hasNoMembers(label: string): TuckError {
  return new TuckError(`${label} is encrypted to a passphrase, so it has no members`, {
    hint: "`tuck passwd -i YOUR_KEY` moves it to your key; then add the others",
  });
}

/**
 * The copies in git that this vault already holds all of. A sync merges the remote's copy whatever
 * git's history says, but after this change the caller may be unable to open it.
 */
async function coveredCopies(readers: Readers, ours: Copy, path: string): Promise<string[]> {
  const covered = new Set([await digestOf(ours.sealed.bytes)]);
  for (const bytes of await committedCopies(path)) {
    const digest = await digestOf(bytes);
    const sealed = !covered.has(digest) &&
      await SealedFile.from(bytes, path).catch(() => undefined);
    const copy = sealed && await readers.keyring.tryOpen(sealed).catch(() => undefined);
    if (!copy || !ours.entries.contains(copy.entries)) continue;
    const theirLog = copy.entries.access;
    if (!theirLog || ours.log?.contains(theirLog)) covered.add(digest);
  }
  return [...covered];
}
