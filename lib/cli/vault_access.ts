// How commands get at the vault.

import { Scrypt } from "../age/mod.ts";
import { DamagedVaultError, NotFoundError, TuckError, variable } from "../base/mod.ts";
import { type Entry, EntryTable, type ReadonlyEntries } from "../entries/mod.ts";
import { type OpenedFile, SealedFile } from "../vault/sealed_file.ts";
import type { UnlockFile } from "../vault/unlock_file.ts";
import { type SaveOptions, VaultFile } from "../vault/vault_file.ts";
import type { Context } from "./context.ts";
import { checkRecipientsApply, keyringFromFlags, newPassphrase, unseal } from "./credentials.ts";
import { note } from "./output.ts";

/** The entries, for a command that only reads. A missing vault is empty, and nothing is asked. */
export async function readEntries(context: Context): Promise<EntryTable> {
  const sealed = await SealedFile.read(context.vaultPath);
  if (sealed) return (await openForReading(context, sealed)).entries;
  note(`there is no vault at ${context.vaultPath} yet; \`tuck add NAME\` creates it`);
  return new EntryTable();
}

/** One entry, or an error that says why there is none. */
export async function readEntry(context: Context, name: string): Promise<Entry> {
  const sealed = await existingFile(context, name);
  const { entries, fileKey } = await openForReading(context, sealed.only(name));
  // Only the whole vault can suggest other names.
  return entries.get(name) ?? (await sealed.openWithFileKey(fileKey)).entries.require(name);
}

/** The vault's file, for a command that is about an existing vault or an entry in it. */
export async function existingFile(context: Context, entry?: string): Promise<SealedFile> {
  const sealed = await SealedFile.read(context.vaultPath);
  if (sealed) return sealed;
  const kind = entry === undefined ? TuckError : NotFoundError;
  throw new kind(`there is no vault at ${context.vaultPath}`, {
    hint: "check --vault and TUCK_VAULT; `tuck add NAME` creates a vault",
  });
}

/**
 * The vault, for a command that changes it. The key for the save is derived from here on, while
 * the person types. A missing vault is created by the save, unless the change is to `entry`.
 */
export async function openForWriting(context: Context, entry?: string): Promise<VaultFile> {
  const path = context.vaultPath;
  const sealed = await (entry === undefined ? SealedFile.read(path) : existingFile(context, entry));
  checkRecipientsApply(context, sealed);
  const scrypt = context.use(new Scrypt());
  // Opening and saving are two derivations, and the second can have the first one's memory.
  if (sealed?.workFactor) await scrypt.warm(sealed.workFactor);
  if (!sealed) note(`creating a new vault at ${path}`);
  const { keyring, opened } = sealed ? await unseal(context, sealed, scrypt) : {
    keyring: await keyringFromFlags(context, sealed) ??
      await newPassphrase(context, scrypt, "Password: "),
    opened: undefined,
  };
  keyring.prepare(sealed, scrypt);
  return new VaultFile(path, keyring, opened, scrypt);
}

/** Saves a change with a sign of life, and keeps this shell unlocked if it was. */
export async function save<T>(
  context: Context,
  vault: VaultFile,
  change: (entries: EntryTable) => T,
  options: SaveOptions = {},
): Promise<T> {
  const saving = vault.update(change, { ...options, signal: context.signal });
  const result = await context.wait("Saving", saving);
  await renewUnlock(context, vault);
  return result;
}

/** Seals the vault's new file key for this shell, until the same time as before. */
export async function renewUnlock(context: Context, { opened }: VaultFile): Promise<void> {
  // The change is saved, so this must not fail the command. At worst the next read asks.
  if (opened) await unlockFile(context).then((file) => file?.renew(opened.fileKey)).catch(() => {});
}

/** Opens the vault with the key that `tuck unlock` sealed, if that still works. */
export async function openUnlocked(
  context: Context,
  sealed: SealedFile,
): Promise<OpenedFile | undefined> {
  const file = await unlockFile(context);
  const grant = await file?.read();
  try {
    return grant && await sealed.openWithFileKey(grant.fileKey);
  } catch (error) {
    // Another save has another key. Real damage shows again once the passphrase is known.
    if (!(error instanceof DamagedVaultError)) throw error;
    await file?.remove();
  }
}

/** One field of an entry, or an error that says which fields it has. */
export function fieldOf({ name, fields }: Entry, field: string): string {
  if (Object.hasOwn(fields, field)) return fields[field];
  const others = Object.keys(fields).join(", ");
  throw new NotFoundError(`"${name}" has no field "${field}"`, {
    hint: others ? `its fields are: ${others}` : "it has no fields at all",
  });
}

/** Reports the lines that are kept but cannot be read. */
export function noteWarnings(entries: ReadonlyEntries): void {
  for (const warning of entries.warnings()) note(`warning: ${warning}`);
}

async function openForReading(context: Context, sealed: SealedFile): Promise<OpenedFile> {
  using scrypt = new Scrypt();
  const opened = await openUnlocked(context, sealed) ??
    (await unseal(context, sealed, scrypt)).opened;
  context.releaseTerminal();
  return opened;
}

async function unlockFile(context: Context): Promise<UnlockFile | undefined> {
  const token = variable("TUCK_TOKEN");
  if (token === undefined) return undefined;
  return await (await import("../vault/unlock_file.ts")).UnlockFile.of(context.vaultPath, token);
}
