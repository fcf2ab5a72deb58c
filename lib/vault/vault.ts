import { Scrypt } from "../age/mod.ts";
import { Keyring } from "./keyring.ts";
import { SealedFile } from "./sealed_file.ts";
import type { Vault, VaultOptions } from "./types.ts";
import { VaultFile } from "./vault_file.ts";

const files = new WeakMap<Vault, VaultFile>();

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
  const keyring = new Keyring(options);
  using scrypt = new Scrypt();
  const opened = await (await SealedFile.read(path))?.open(keyring, scrypt);
  const file = new VaultFile(path, keyring, opened);
  const vault: Vault = {
    path,
    names: () => file.entries.names(),
    get: (name) => file.entries.get(name),
    list: () => file.entries.list(),
    removedNames: () => file.entries.removedNames(),
    history: (name) => file.entries.history(name),
    unnamed: () => file.entries.unnamed(),
    warnings: () => file.entries.warnings(),
    plaintext: () => file.entries.plaintext(),
    update: (change) => file.update(change),
    rekey: async (keys) => await file.update(() => {}, { keyring: new Keyring(keys), like: null }),
  };
  files.set(vault, file);
  return vault;
}

/** What is behind a vault from {@linkcode openVault}. */
export function fileOf(vault: Vault): VaultFile {
  const file = files.get(vault);
  if (file === undefined) throw new TypeError("the vault does not come from openVault");
  return file;
}
