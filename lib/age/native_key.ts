// age's own keys: X25519, and the post-quantum hybrid.

import { isIdentity, isRecipient, recipientOf, unwrapFileKey } from "./age_file.ts";
import type { ParsedPublicKey, SecretKey } from "./key.ts";

/** By the public key's Bech32 prefix. */
const STANZA_TYPES: Readonly<Record<string, string>> = {
  age: "X25519",
  age1pq: "mlkem768x25519",
  age1tag: "p256tag",
  age1tagpq: "mlkem768p256tag",
};

/** A public key, `age1…`, or undefined if `text` is not one. */
export function nativePublicKey(text: string): ParsedPublicKey | undefined {
  if (!isRecipient(text)) return undefined;
  const prefix = text.slice(0, text.lastIndexOf("1"));
  return {
    text,
    stanzaType: STANZA_TYPES[prefix],
    postQuantum: prefix.endsWith("pq"),
    recipient: () => text,
  };
}

/** A secret key, `AGE-SECRET-KEY-…`, or undefined if `text` is not one. */
export function nativeSecretKey(text: string): SecretKey | undefined {
  if (!isIdentity(text)) return undefined;
  return {
    identity: text,
    async publicKeys(header) {
      if (header && !await unwrapFileKey(header.bytes, [text])) return [];
      return [nativePublicKey(await recipientOf(text))!];
    },
    unprotected: () => text,
  };
}
