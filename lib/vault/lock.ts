// What a save is encrypted to.

import type { Addressee, Header } from "../age/mod.ts";
import { TuckError } from "../base/mod.ts";
import type { Keyring, PassphraseLock } from "./keyring.ts";
import type { SealedFile } from "./sealed_file.ts";

/** The keys that a file is encrypted to. */
export interface KeysLock {
  readonly keys: readonly Addressee[];
}

/** A passphrase, or keys. */
export type Lock = PassphraseLock | KeysLock;

/**
 * The listed keys and the caller's own. With `header`, only those of their own that open it: an
 * identity file may hold keys for other purposes, which a save must not let in.
 */
export async function keysOf(keyring: Keyring, header?: Header): Promise<KeysLock> {
  const keys: Addressee[] = [...await keyring.listed()];
  for (const key of await keyring.secretKeys()) {
    if (!header) await key.unlock?.();
    keys.push(...await key.addressees(header));
  }
  return { keys: distinct(keys) };
}

/** Each key once, where it first stands. */
export function distinct<Key extends Addressee>(keys: readonly Key[]): Key[] {
  const seen = new Set<unknown>();
  return keys.filter((key) => !seen.has(key.text ?? key) && seen.add(key.text ?? key));
}

/**
 * Refuses a save whose header has fewer stanzas of some type than the one it replaces. A stanza
 * does not say whose it is, so counting is all that can be done for other people's keys.
 */
export function checkNobodyDropped(before: SealedFile, after: SealedFile): void {
  const spare = after.header.stanzas.map(({ args }) => args[0]);
  const dropped = before.header.stanzas.filter(({ args: [type] }) => {
    // Some age programs add a random stanza that belongs to nobody.
    if (type.endsWith("-grease")) return false;
    const match = spare.indexOf(type);
    if (match >= 0) spare.splice(match, 1);
    return match < 0;
  });
  if (dropped.length === 0) return;
  const others = dropped.length === 1 ? "1 other recipient" : `${dropped.length} other recipients`;
  throw new TuckError(`saving would lock out ${others} of ${before.label}`, {
    hint: "list every public key in --recipients-file FILE; `tuck passwd` drops one on purpose",
  });
}
