// age's scrypt stanza (c2sp.org/age). age-encryption has its own, but that one blocks the thread,
// takes twice as long, and cannot derive the next save's key ahead of time.

import { chacha20poly1305 } from "npm:@noble/ciphers@2.5.0/chacha.js";
import { concat, DamagedVaultError, LimitError, MAX_WORK_FACTOR } from "../../base/mod.ts";
import type { Identity, Recipient, Stanza } from "../age_file.ts";
import type { Scrypt } from "./scrypt.ts";

const SALT_LABEL = "age-encryption.org/v1/scrypt";
const SALT_BYTES = 16;
const BODY_BYTES = 32;
const NONCE_BYTES = 12;
/** Sixteen bytes in canonical base64, without padding. */
const SALT = /^[A-Za-z0-9+/]{21}[AQgw]$/;

/** The work factor of a file that is encrypted to a passphrase. Undefined for one to keys. */
export function workFactorOf(stanzas: readonly Stanza[]): number | undefined {
  if (!stanzas.some(({ args }) => args[0] === "scrypt")) return undefined;
  const [{ args, body }] = stanzas;
  const [, salt, digits] = args;
  const isWellFormed = args.length === 3 && SALT.test(salt) && /^[1-9]\d*$/.test(digits) &&
    body.length === BODY_BYTES;
  // age requires a scrypt stanza to be the only one in its header.
  if (stanzas.length !== 1 || !isWellFormed) {
    throw new DamagedVaultError("is damaged: its header is malformed");
  }
  const workFactor = Number(digits);
  if (workFactor <= MAX_WORK_FACTOR) return workFactor;
  throw new LimitError(`the file's work factor is past the limit of ${MAX_WORK_FACTOR}`);
}

/** Opens a file with a passphrase. */
export function passphraseIdentity(passphrase: string, scrypt: Scrypt): Identity {
  return {
    async unwrapFileKey(stanzas) {
      const workFactor = workFactorOf(stanzas);
      if (workFactor === undefined) return null;
      const [{ args, body }] = stanzas;
      const salt = Uint8Array.fromBase64(args[1]);
      const key = await scrypt.derive(passphrase, labelled(salt), workFactor);
      try {
        return chacha20poly1305(key, new Uint8Array(NONCE_BYTES)).decrypt(body);
      } catch {
        return null;
      }
    },
  };
}

/** Encrypts one file to a passphrase. The slow derivation happens here, not when it is used. */
export async function passphraseRecipient(
  passphrase: string,
  workFactor: number,
  scrypt: Scrypt,
): Promise<Recipient> {
  const salt = crypto.getRandomValues(new Uint8Array(SALT_BYTES));
  const key = await scrypt.derive(passphrase, labelled(salt), workFactor);
  const args = ["scrypt", salt.toBase64({ omitPadding: true }), String(workFactor)];
  // The nonce is fixed, so the key must never wrap a second file key. A second call throws.
  const cipher = chacha20poly1305(key, new Uint8Array(NONCE_BYTES));
  return { wrapFileKey: (fileKey) => [{ args, body: cipher.encrypt(fileKey) }] };
}

function labelled(salt: Uint8Array): Uint8Array {
  return concat([new TextEncoder().encode(SALT_LABEL), salt]);
}
