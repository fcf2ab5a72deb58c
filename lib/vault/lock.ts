// What a save is encrypted to, and what a header can tell of that.

import type { Addressee, Header } from "../age/mod.ts";
import { counted, TuckError } from "../base/mod.ts";
import type { Keyring, PassphraseLock } from "./keyring.ts";
import type { SealedFile } from "./sealed_file.ts";

/** The keys that a file is encrypted to. */
export interface KeysLock {
  readonly keys: readonly Addressee[];
}

/** A passphrase, or keys. */
export type Lock = PassphraseLock | KeysLock;

/**
 * The caller's own keys and the listed ones. With `header`, only those of their own that open it: an
 * identity file may hold keys for other purposes, which a save must not let in.
 */
export async function keysOf(keyring: Keyring, header?: Header): Promise<KeysLock> {
  if (!header) { for (const key of await keyring.secretKeys()) await key.unlock?.(); }
  return { keys: distinct([...await keyring.listed(), ...await keyring.own(header)]) };
}

/** Each key once, where it first stands. */
export function distinct<Key extends Addressee>(keys: readonly Key[]): Key[] {
  const seen = new Set<unknown>();
  return keys.filter((key) => !seen.has(key.text ?? key) && seen.add(key.text ?? key));
}

/**
 * How many of a file's recipients are left over when stanzas of these types are set against them.
 * A stanza does not say whose it is, so counting is all that a header allows. A plugin's type is not
 * known beforehand, and stands for any.
 */
export function unaccounted(file: SealedFile, types: readonly (string | undefined)[]): number {
  const left = [...file.keyTypes];
  let wild = 0;
  for (const type of types) {
    if (type === undefined) wild++;
    else if (left.includes(type)) left.splice(left.indexOf(type), 1);
  }
  return Math.max(0, left.length - wild);
}

/** Refuses a save that leaves out `count` recipients of a file that nobody here can name. */
export function checkNobodyDropped(count: number, { label }: SealedFile): void {
  if (count <= 0) return;
  throw new TuckError(`saving would lock out ${counted(count, "other recipient")} of ${label}`, {
    hint: "list every public key in --recipients-file FILE; `tuck passwd` drops one on purpose",
  });
}

/** Refuses to put a post-quantum key and a classic one together, as age does. */
export function checkNoMix(fresh: readonly Addressee[], all: readonly Addressee[]): void {
  const has = (keys: readonly Addressee[], kind: boolean): boolean =>
    keys.some(({ postQuantum }) => postQuantum === kind);
  if (!(has(fresh, true) && has(all, false) || has(fresh, false) && has(all, true))) return;
  throw new TuckError("a post-quantum key and a classic one cannot share a vault", {
    hint: "the classic key would undo the other's protection; use keys of one kind",
  });
}
