// Listing, adding and removing the members of an open vault, and changing what it is encrypted to.

import { parsePublicKey, type PublicKey, readRecipients } from "../age/mod.ts";
import { TuckError } from "../base/mod.ts";
import { asName, EntryTable } from "../entries/mod.ts";
import type { Lock } from "./lock.ts";
import { planAdding, planRekeying, planRemoving } from "./membership.ts";
import { type Copy, isMember, type Plan, type Readers } from "./readers.ts";
import type { Member } from "./types.ts";
import type { VaultFile } from "./vault_file.ts";

/** The public keys in a file, or the one that `source` is. */
export async function publicKeysOf(source: string, mayBeFile: boolean): Promise<PublicKey[]> {
  const key = await parsePublicKey(source.trim());
  if (key) return [key];
  if (mayBeFile && await Deno.stat(source).catch(() => undefined)) {
    const keys = await readRecipients(source);
    const name = /([^/\\]+)\.pub$/.exec(source)?.[1];
    return keys.length === 1 ? [{ ...keys[0], comment: keys[0].comment ?? name }] : keys;
  }
  // Not quoted: it may be a secret key.
  throw new TuckError(
    `that is ${mayBeFile ? "neither a public key nor a file" : "no public key"}`,
    {
      hint: /AGE-SECRET-KEY|PRIVATE KEY/i.test(source)
        ? "it is a secret key, which stays with its owner; `age-keygen -y FILE` prints the public one"
        : "a public key begins with age1 or ssh-; quote one that has spaces",
    },
  );
}

/** Adds members, and returns those that are new or newly named. */
export async function addMembers(
  vault: VaultFile,
  keys: readonly PublicKey[],
  name?: string,
): Promise<PublicKey[]> {
  if (name !== undefined && keys.length > 1) {
    throw new TuckError("a name goes with one key, and there are several");
  }
  if (name !== undefined && asName(name.replaceAll(" ", "-")) === undefined) {
    throw new TuckError("a member's name cannot be empty, very long, or hold control characters");
  }
  const { added } = await vault.rewrite(async (copy) => {
    const ours = existing(vault, copy);
    const { log } = await vault.readers.record.recall(ours.log);
    const added = keys.map((key) => ({ ...key, comment: name ?? key.comment })).filter((key) =>
      !log || !isMember(log, key.text) ||
      name !== undefined &&
        !log.members.some((member) => member.key === key.text && member.name === name)
    );
    const plan = await planAdding(vault.readers, ours, added, name !== undefined);
    // Naming a member's key says as much as accepting it.
    const fresh = [...plan.fresh ?? [], ...keys.map((key) => ({ ...key, postQuantum: undefined }))];
    const isSame = ours.entries.access?.events.length === plan.log?.events.length;
    return {
      entries: ours.entries,
      plan: { ...plan, fresh },
      added,
      ready: isSame ? ours : undefined,
    };
  });
  return added;
}

/** Removes the member with this name or key. */
export async function removeMember(vault: VaultFile, wanted: string): Promise<Member> {
  const { plan } = await vault.rewrite(async (copy) => {
    const ours = existing(vault, copy);
    const plan = await planRemoving(vault.readers, ours, wanted, vault.path);
    await warnOfLeaving(vault.readers, plan);
    return { entries: ours.entries, plan };
  });
  return plan.removed;
}

/** Encrypts the vault to `lock`, and to nothing else. */
export async function rekey(vault: VaultFile, lock: Lock): Promise<void> {
  await vault.rewrite(async (ours) => ({
    entries: ours?.entries ?? new EntryTable(),
    plan: { ...await planRekeying(vault.readers, ours, lock, vault.path), replaces: true },
  }));
}

async function warnOfLeaving({ keyring, person }: Readers, { log }: Plan): Promise<void> {
  const own = await keyring.own();
  if (!person || own.some(({ text }) => text === undefined || isMember(log!, text))) return;
  person.note(
    "warning: that is your own key; from here on, even to sync, you need another member's",
  );
  if (!await person.interactive() || await person.confirm("Remove it? ")) return;
  throw new TuckError("nothing was removed");
}

function existing({ path }: VaultFile, copy: Copy | undefined): Copy {
  if (copy) return copy;
  throw new TuckError(`there is no vault at ${path}`, { hint: "its first entry creates it" });
}
