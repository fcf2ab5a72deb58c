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
  rosterOf,
  type VaultFacts,
} from "../trust/mod.ts";
import type { Gatherer } from "./gather.ts";
import type { Member } from "./types.ts";
import type { VaultFile } from "./vault_file.ts";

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

/** Adds members, and returns those that are new or newly named. `source` is their file, if any. */
export async function addMembers(
  vault: VaultFile,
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
  const { gatherer } = vault;
  const isFromClone = source !== undefined && await gatherer.place.isInClone(source);
  const { added } = await vault.rewrite((facts) =>
    gatherer.settle(facts, () => decideAdding(withVault(facts, vault), keys, { name, isFromClone }))
  );
  return added;
}

/** Removes the members with these names or keys, or turns down keys that wait to be accepted. */
export async function removeMembers(
  vault: VaultFile,
  wanted: readonly string[],
): Promise<Member[]> {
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

/** Asks whatever a move to these keys, or with none to a passphrase, would ask. */
export async function confirmRekeying(vault: VaultFile, keys: readonly Key[]): Promise<void> {
  const facts = await vault.gatherer.facts(vault.opened);
  await vault.gatherer.settle(facts, () => checkRekeying(facts, keys));
}

/** Encrypts the vault to `encryption`, and to nothing else. */
export async function rekey(vault: VaultFile, encryption: Encryption): Promise<void> {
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
export async function findMember(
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

function withVault(facts: Facts, { path }: VaultFile): VaultFacts {
  if (facts.disk) return { ...facts, disk: facts.disk };
  throw new TuckError(`there is no vault at ${path}`, { hint: "its first entry creates it" });
}
