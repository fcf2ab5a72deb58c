// A file of secret keys that is itself encrypted, with `age -p`.

import { DamagedVaultError, streamOf, textOf, TuckError } from "../base/mod.ts";
import { decrypt, readHeader, unwrapFileKey } from "./age_file.ts";
import type { KeyDialog, SecretKey } from "./key.ts";
import { protectedKey } from "./protected_key.ts";
import { Scrypt } from "./scrypt/scrypt.ts";
import { passphraseIdentity, workFactorOf } from "./scrypt/stanza.ts";

/** The key in an armored or binary age file. `parse` reads the decrypted text. */
export async function encryptedKeyFile(
  content: string | Uint8Array,
  label: string,
  parse: (text: string) => Promise<SecretKey>,
  dialog?: KeyDialog,
): Promise<SecretKey> {
  const bytes = typeof content === "string" ? tidyArmor(content) : content;
  // Damage to the key's file must not be reported as damage to the vault.
  const blamingKeyFile = <T>(step: Promise<T>): Promise<T> =>
    step.catch((error: unknown) => {
      if (!(error instanceof DamagedVaultError)) throw error;
      throw new TuckError(`${label} ${error.message}`, { hint: "put back a copy of the key" });
    });
  const header = await blamingKeyFile(readHeader(streamOf(bytes)));
  if (await blamingKeyFile(Promise.try(workFactorOf, header.stanzas)) === undefined) {
    throw new TuckError(`${label} is encrypted to keys, not to a passphrase`, {
      hint: "--identity takes a key, or a key that `age -p` encrypted; --vault names the vault",
    });
  }
  return protectedKey({
    label,
    couldOpen: (stanzas) => workFactorOf(stanzas) === undefined,
    async open(passphrase) {
      using scrypt = new Scrypt();
      const identity = passphraseIdentity(passphrase, scrypt);
      const fileKey = await blamingKeyFile(unwrapFileKey(header.bytes, [identity]));
      return fileKey &&
        await parse(textOf(await blamingKeyFile(decrypt(streamOf(bytes), fileKey)), label));
    },
  }, dialog);
}

/** Armor that was pasted, or typed from paper, may be indented or have blank lines. */
function tidyArmor(armor: string): Uint8Array {
  const lines = armor.split(/[\r\n]/).map((line) => line.trim()).filter(Boolean);
  return new TextEncoder().encode(`${lines.join("\n")}\n`);
}
