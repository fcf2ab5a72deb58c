import { readPassphraseFile, readRecipients, Scrypt } from "../age/mod.ts";
import { counted } from "../base/mod.ts";
import type { Context } from "../cli/context.ts";
import { keysFrom, newPassphrase, openByAsking, unseal } from "../cli/credentials.ts";
import { note } from "../cli/output.ts";
import { existingFile, save } from "../cli/vault_access.ts";
import { Keyring } from "../vault/keyring.ts";
import type { SealedFile } from "../vault/sealed_file.ts";
import { VaultFile } from "../vault/vault_file.ts";

/** `tuck passwd`. */
export async function run(context: Context): Promise<void> {
  const { flags } = context;
  const sealed = await existingFile(context);
  const scrypt = context.use(new Scrypt());
  const hasPassphrase = sealed.workFactor !== undefined;
  const keys = await newKeys(context, hasPassphrase);
  // Here an identity may be the new key, so it does not stand in for the old passphrase.
  const { keyring: old, opened } = hasPassphrase && !flags["passphrase-file"]
    ? await openByAsking(context, sealed, scrypt)
    : await unseal(context, sealed, scrypt);
  const keyring = keys ?? await chosenPassphrase(context, sealed, scrypt);
  const vault = new VaultFile(context.vaultPath, old, opened, scrypt);
  await save(context, vault, () => {}, { keyring, like: null });

  const { stanzas } = vault.opened!.sealed.header;
  note(
    `the vault is now encrypted to ${keys ? counted(stanzas.length, "key") : "the new passphrase"}`,
  );
  note(
    `older copies of it, as in git, still open with the old ${
      hasPassphrase ? "passphrase" : "keys"
    }`,
  );
}

/** The keys to move to; nothing if the vault is to have a passphrase. */
async function newKeys({ flags }: Context, hasPassphrase: boolean): Promise<Keyring | undefined> {
  const path = flags["recipients-file"];
  // Only the flag: a TUCK_IDENTITY meant for another vault must not take this one's passphrase away.
  if (hasPassphrase && flags.identity) return await keysFrom(flags);
  if (path === undefined) return undefined;
  note(`only the secret keys for ${path} will open the vault`);
  return new Keyring({ recipients: await readRecipients(path) });
}

async function chosenPassphrase(
  context: Context,
  sealed: SealedFile,
  scrypt: Scrypt,
): Promise<Keyring> {
  const workFactor = context.workFactor ?? sealed.workFactor;
  const path = context.flags["passphrase-file"];
  // Where keys opened the vault, the file can only hold the new passphrase.
  return path && sealed.workFactor === undefined
    ? new Keyring({ passphrase: await readPassphraseFile(path), workFactor })
    : await newPassphrase(context, scrypt, "New password: ", workFactor);
}
