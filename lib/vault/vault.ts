import { TuckError } from "../base/mod.ts";
import { Keyring } from "./keyring.ts";
import { publicKeysOf } from "./members.ts";
import { VaultOpener } from "./opener.ts";
import type { Credentials } from "./person.ts";
import type { Vault, VaultOptions } from "./types.ts";
import type { WritableVault } from "./writable_vault.ts";

const behind = new WeakMap<Vault, WritableVault>();

/**
 * Opens the age file at `path`. A missing file is an empty vault, which the first change creates.
 *
 * ```ts
 * import { openVault } from "@tuck/tuck";
 *
 * const vault = await openVault("vault.age", { passphrase: "correct horse" });
 * await vault.update((entries) => entries.set("bank", { password: "hunter2" }));
 * vault.get("bank")?.fields.password;
 * ```
 *
 * @throws {WrongKeyError} if the passphrase or the keys do not open it.
 * @throws {DamagedVaultError} if it is empty, not an age file, cut short or altered.
 */
export async function openVault(path: string, options: VaultOptions): Promise<Vault> {
  const caller = { ...await credentialsOf(options), ignoresUnlocks: true };
  const file = await new VaultOpener(path, caller).change();
  const vault: Vault = {
    path,
    names: () => file.entries.names(),
    get: (name) => file.entries.get(name),
    list: () => file.entries.list(),
    removedNames: () => file.entries.removedNames(),
    history: (name) => file.entries.history(name),
    unnamed: () => file.entries.unnamed(),
    warnings: () => [...file.warnings, ...file.entries.warnings()],
    plaintext: () => file.entries.plaintext(),
    update: (change) => file.update(change),
    rekey: async (options) => await file.rekey(await credentialsOf(options)),
    members: () => file.members(),
    async addMember(key, { name } = {}) {
      await file.addMembers(await publicKeysOf(key, false), name);
    },
    removeMember: async (wanted) => void await file.removeMembers([wanted]),
  };
  behind.set(vault, file);
  return vault;
}

/** What is behind a vault from {@linkcode openVault}. */
export function writableOf(vault: Vault): WritableVault {
  const file = behind.get(vault);
  if (file === undefined) throw new TypeError("the vault does not come from openVault");
  return file;
}

/** The options, checked, and copied so that a later change to them has no effect. */
async function credentialsOf(options: VaultOptions): Promise<Credentials> {
  const { passphrase, identities = [], recipients = [], workFactor } = options;
  if ((passphrase === undefined) === (identities.length + recipients.length === 0)) {
    throw new TuckError("a vault takes either a passphrase or age keys");
  }
  const given = {
    passphrase,
    identities: [...identities],
    keyPassphrase: options.keyPassphrase,
    recipients: [...recipients],
    workFactor,
  };
  const keyring = new Keyring(given);
  await Promise.all([keyring.givenPassphrase(), keyring.secretKeys(), keyring.listed()]);
  return given;
}
