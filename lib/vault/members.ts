// Listing, adding and removing the members of an open vault, and changing what it is encrypted to.

import { type ParsedPublicKey, parsePublicKey, readRecipients } from "../age/mod.ts";
import { didYouMean, NotFoundError, TuckError } from "../base/mod.ts";
import { asName, EntryTable } from "../entries/mod.ts";
import {
  checkRekeying,
  decideAdding,
  decideRekeying,
  decideRemoving,
  decideSave,
  type Encryption,
  type Facts,
  type Key,
  type Roster,
  rosterOf,
  type VaultFacts,
} from "../trust/mod.ts";
import { type Access, noVault } from "./access.ts";
import type { Gatherer } from "./gather.ts";
import { DEFAULT_WORK_FACTOR, type Keyring, keyringOf } from "./keyring.ts";
import { writerFor } from "./opening.ts";
import { readVault } from "./place.ts";
import type { SealedFile } from "./sealed_file.ts";
import type { Member, WritableVault } from "./types.ts";
import { gathererFor, unseal, warnedOf } from "./unseal.ts";
import { VaultWriter } from "./writer.ts";

/** The public keys in a file, or the one that `source` is. */
export async function publicKeysOf(
  source: string,
  mayBeFile: boolean,
  warn?: (warning: string) => void,
): Promise<ParsedPublicKey[]> {
  const key = await parsePublicKey(source.trim());
  if (key) return [key];
  if (mayBeFile && await Deno.stat(source).catch(() => undefined)) {
    const all = await readRecipients(source, warn);
    const keys = all.filter(({ text }, i) => all.findIndex((key) => key.text === text) === i);
    const name = /([^/\\]+)\.pub$/.exec(source)?.[1];
    return keys.length === 1 ? [{ ...keys[0], comment: keys[0].comment ?? name }] : keys;
  }
  // Not quoted: it may be a secret key.
  throw new TuckError(
    `that is ${mayBeFile ? "neither a public key nor a file" : "no public key"}`,
    {
      hint: /AGE-SECRET-KEY|PRIVATE KEY/i.test(source)
        ? "it is a secret key, which stays with its owner; `age-keygen -y FILE` prints the public one"
        : source === "-" || /\n./.test(source)
        ? "give several keys as a file, or as <(COMMAND)"
        : "a public key begins with age1 or ssh-; quote one that has spaces",
    },
  );
}

/** Who can open the vault, and which keys a refused command has left waiting to be accepted. */
export async function listMembers(access: Access): Promise<Roster> {
  const [sealed, gatherer] = [await readVault(access.path), await gathererFor(access)];
  const waiting = await gatherer.place.records.waiting();
  if (!sealed && waiting.length === 0) throw noVault(access.path);
  const opened = sealed?.to.kind === "keys"
    ? await warnedOf(access, await unseal(access, sealed))
    : undefined;
  return rosterOf(await gatherer.facts(opened), waiting);
}

/** Accepts the members with these names or keys on this machine; none, if one is unknown. */
export async function acceptMembers(access: Access, wanted: readonly string[]): Promise<Member[]> {
  const { members } = await listMembers(access);
  const found = await Promise.all(wanted.map((one) => findMember(members, one, true)));
  await (await gathererFor(access)).place.records.accept(...found.map(({ key }) => key));
  return found;
}

/** Adds members, and returns those that are new or newly named. `source` is their file, if any. */
export async function addMembers(
  writable: WritableVault,
  keys: readonly ParsedPublicKey[],
  name?: string,
  source?: string,
): Promise<Key[]> {
  if (name !== undefined && keys.length > 1) {
    throw new TuckError("a name goes with one key, and there are several");
  }
  if (name !== undefined && asName(name.replaceAll(" ", "-")) === undefined) {
    throw new TuckError("a member's name cannot be empty, very long, or hold control characters");
  }
  const vault = VaultWriter.of(writable);
  const { gatherer } = vault;
  const isFromClone = source !== undefined && await gatherer.place.isInClone(source);
  const { added } = await vault.rewrite((facts) =>
    gatherer.settle(facts, () => decideAdding(withVault(facts, vault), keys, { name, isFromClone }))
  );
  return added;
}

/** Removes the members with these names or keys, or turns down keys that wait to be accepted. */
export async function removeMembers(
  writable: WritableVault,
  wanted: readonly string[],
): Promise<Member[]> {
  const vault = VaultWriter.of(writable);
  const { gatherer } = vault;
  const { removed } = await vault.rewrite(async (gathered) => {
    const facts = withVault(gathered, vault);
    // A vault without a log knows the other members only from the list.
    const listed = facts.disk.log ? [] : await gatherer.keyring.listed();
    const others = listed.map(({ text, comment }) => ({ key: text, name: comment }));
    const { members } = rosterOf(facts, [...others, ...await gatherer.place.records.waiting()]);
    const removed = await Promise.all(
      wanted.map((one) => findMember(members, one, gatherer.person !== undefined)),
    );
    const keys = removed.map(({ key }) => key);
    const covers = await coveredCopies(gatherer, facts);
    return { ...await gatherer.settle(facts, () => decideRemoving(facts, keys, covers)), removed };
  });
  return removed;
}

/**
 * `tuck passwd`: encrypts the vault to the listed public keys, with `toOwnKeys` to the caller's own
 * too, and with neither to a new passphrase. Returns how many keys that is. Even an unlocked shell
 * is asked for the old passphrase.
 */
export async function changeKeys(access: Access, toOwnKeys: boolean): Promise<number> {
  const [sealed, keyring] = [await readVault(access.path), keyringOf(access)];
  if (!sealed) throw noVault(access.path);
  // A broken key file costs no passphrase, but a key's own is asked after the vault's.
  const listed = await keyring.listed();
  if (toOwnKeys) await keyring.secretKeys();
  const opened = await unseal(access, sealed, { unlocks: "none", askDespiteKeys: true });
  const vault = await writerFor(access, { opened });
  const toKeys = toOwnKeys ? await keyring.toAllKeys() : undefined;
  const recipients = toKeys?.kind === "keys" ? toKeys.recipients : listed;
  // Whatever the change would ask or refuse comes before the new passphrase is typed.
  await vault.gatherer.settle(
    await vault.gatherer.facts(opened),
    (facts) => checkRekeying(facts, recipients),
  );
  await rekey(
    vault,
    recipients.length > 0 ? { kind: "keys", recipients } : await newPassphrase(keyring, sealed),
  );
  return recipients.length;
}

async function newPassphrase(keyring: Keyring, { to }: SealedFile): Promise<Encryption> {
  const workFactor = keyring.workFactor ??
    (to.kind === "passphrase" ? to.workFactor : DEFAULT_WORK_FACTOR);
  // Where keys opened the vault, a passphrase that was given can only be the new one.
  const passphrase = to.kind === "keys" && await keyring.givenPassphrase();
  if (passphrase) return { kind: "passphrase", passphrase, workFactor };
  return await keyring.choosePassphrase("New password: ", workFactor);
}

/** Encrypts the vault to `encryption`, and to nothing else. */
export async function rekey(vault: VaultWriter, encryption: Encryption): Promise<void> {
  const { gatherer } = vault;
  await vault.rewrite(async (gathered) => {
    if (!gathered.disk) {
      const keys = encryption.kind === "keys" ? encryption.recipients : [];
      const facts = { ...gathered, caller: { ...gathered.caller, listed: keys } };
      return await gatherer.settle(facts, () => decideSave(facts, new EntryTable(), encryption));
    }
    const facts = withVault(gathered, vault);
    const covers = await coveredCopies(gatherer, facts);
    return await gatherer.settle(facts, () => decideRekeying(facts, encryption, covers));
  });
}

/** The member with this name or key. With `mayBeFile`, `wanted` may name the key's `.pub` file. */
async function findMember(
  members: readonly Member[],
  wanted: string,
  mayBeFile: boolean,
): Promise<Member> {
  const isFile = mayBeFile && wanted.endsWith(".pub");
  const keys = await publicKeysOf(wanted, isFile).catch(() => []);
  const key = keys.length === 1 ? keys[0].text : wanted;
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

/**
 * The digests of the copies in git that this vault already holds all of. After a change of keys the
 * caller may be unable to open those, and a sync must know that it can pass them over.
 */
async function coveredCopies(gatherer: Gatherer, { disk }: VaultFacts): Promise<string[]> {
  const covered = new Set([disk.digest]);
  for (const blob of await gatherer.place.clone?.latestBlobs() ?? []) {
    const sealed = await gatherer.readBlob(blob, "");
    if (!sealed || covered.has(await sealed.digest())) continue;
    const { entries } = await gatherer.keyring.tryOpen(sealed).catch(() => undefined) ?? {};
    if (!entries || !disk.entries.contains(entries)) continue;
    if (!entries.access || disk.log?.contains(entries.access)) covered.add(await sealed.digest());
  }
  return [...covered];
}

function withVault(facts: Facts, { path }: VaultWriter): VaultFacts {
  if (facts.disk) return { ...facts, disk: facts.disk };
  throw new TuckError(`there is no vault at ${path}`, { hint: "its first entry creates it" });
}
