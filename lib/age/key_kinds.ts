// The table of the kinds of key.

import type { KeyDialog, PublicKey, SecretKey } from "./key.ts";
import { nativePublicKey, nativeSecretKey } from "./native_key.ts";

/** The public key on one line; nothing if it is none. */
export function parsePublicKey(line: string): Promise<PublicKey | undefined> {
  return Promise.resolve(nativePublicKey(line));
}

/** One secret key, on one line or as the whole text of its file; nothing if it is none. */
export function parseSecretKey(text: string, _dialog?: KeyDialog): Promise<SecretKey | undefined> {
  return Promise.resolve(nativeSecretKey(text));
}
