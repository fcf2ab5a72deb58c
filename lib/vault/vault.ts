import { TuckError } from "../base/mod.ts";
import { rosterOf } from "../trust/mod.ts";
import { Access } from "./access.ts";
import { DEFAULT_WORK_FACTOR, Keyring } from "./keyring.ts";
import { addMembers, publicKeysOf, rekey, removeMembers } from "./members.ts";
import { openToChange } from "./opening.ts";
import type { Credentials } from "./person.ts";
import type { Vault, VaultOptions, WritableVault } from "./types.ts";
import { VaultWriter } from "./writer.ts";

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
  const file = VaultWriter.of(await openToChange(new Access(path, caller)));
  const { gatherer } = file;
  const vault: Vault = {
    path,
    names: () => file.entries.names(),
    get: (name) => file.entries.get(name),
    list: () => file.entries.list(),
    removedNames: () => file.entries.removedNames(),
    history: (name) => file.entries.history(name),
    unnamed: () => file.entries.unnamed(),
    warnings: () =>
      [file.opened?.warning ?? [], ...gatherer.place.records.warnings, file.entries.warnings()]
        .flat(),
    plaintext: () => file.entries.plaintext(),
    update: (change) => file.update(change),
    async rekey(options) {
      const { passphrase, workFactor = DEFAULT_WORK_FACTOR, ...keys } = await credentialsOf(
        options,
      );
      const keyring = new Keyring({ passphrase, workFactor, ...keys });
      await rekey(
        file,
        passphrase ? { kind: "passphrase", passphrase, workFactor } : await keyring.toAllKeys(),
      );
      gatherer.keyring = keyring;
    },
    members: async () => rosterOf(await gatherer.facts(file.opened)).members,
    async addMember(key, { name } = {}) {
      await addMembers(file, await publicKeysOf(key, false), name);
    },
    removeMember: async (wanted) => void await removeMembers(file, [wanted]),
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
