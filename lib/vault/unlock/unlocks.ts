// Finds the unlocks that a program holds, and reads the vault from their copy of its plaintext.
// That is all that most reads do, so nothing here may load age.

import { MAX_FILE_BYTES } from "../../base/mod.ts";
import { digestOf } from "../disk/digest.ts";
import type { Holder } from "../person.ts";
import type { UnlockRef } from "../types.ts";
import { hasEnded } from "./ending.ts";
import {
  fileName,
  GLOBAL,
  globalFiles,
  isOwnFolder,
  ownFolder,
  placeOf,
  tagOf,
} from "./folders.ts";
import { readKey } from "./kernel_keyring.ts";
import { type Grant, openGrant, readUnlockFile, tokensIn, type UnlockFile } from "./unlock_file.ts";

/** An unlock that still lasts, opened with its token. */
export interface Unlock extends UnlockFile {
  readonly token: string;
  readonly grant: Grant;
}

/** A vault's plaintext, from an unlock. */
export interface UnlockedCopy {
  readonly unlock: UnlockRef;
  readonly plaintext: Uint8Array;
  /** The vault's file, which the copy was made from. */
  readonly bytes: Uint8Array;
}

/** Which unlock this is, less all that it holds. */
export function refTo({ path, label }: Unlock): UnlockRef {
  return { path, isGlobal: label.scope === "global" };
}

/** The shell's unlock of a vault, and then the global one, which may cost a run of `keyctl`. */
export async function* unlocksOf(vaultPath: string, holder: Holder): AsyncGenerator<Unlock> {
  if (holder.ignoresUnlocks) return;
  let vaultTag: string | undefined;
  const nameFor = async (holderTag: string): Promise<string> =>
    fileName(vaultTag ??= await tagOf(await placeOf(vaultPath)), holderTag);

  for (const token of tokensIn(holder.token)) {
    const unlock = await openUnlock(`${ownFolder()}/${await nameFor(await tagOf(token))}`, token);
    if (unlock?.label.scope === "shell") yield unlock;
  }
  for (const { folder, name } of globalFiles(holder.stateFolder)) {
    // A shell's token shows who made its unlock. A global one names its own token, so only its
    // place can show that.
    if (name !== await nameFor(GLOBAL) || !isOwnFolder(folder)) continue;
    const unlock = await openUnlock(`${folder}/${name}`);
    if (unlock) yield unlock;
  }
}

/**
 * The plaintext, if an unlock has a copy that was made from the very bytes that the vault has now.
 */
export async function currentCopy(
  vaultPath: string,
  holder: Holder,
): Promise<UnlockedCopy | undefined> {
  for await (const unlock of unlocksOf(vaultPath, holder)) {
    const plaintext = unlock.grant.copy;
    const bytes = plaintext && readRegularFile(vaultPath);
    if (!bytes) return undefined;
    if (await digestOf(bytes) === unlock.label.digest) {
      return { unlock: refTo(unlock), plaintext, bytes };
    }
  }
}

/** The plaintext that a sync has lent to git's credential helper under `token`. */
export async function lentCopy(vaultPath: string, token: string): Promise<Uint8Array | undefined> {
  const name = fileName(await tagOf(await placeOf(vaultPath)), await tagOf(token));
  const loan = await openUnlock(`${ownFolder()}/${name}`, token);
  return loan?.label.scope === "loan" ? loan.grant.copy ?? new Uint8Array() : undefined;
}

/** The unlock in a file, while it lasts. A global one says itself where its token is. */
export async function openUnlock(path: string, token?: string): Promise<Unlock | undefined> {
  const file = readUnlockFile(path);
  if (!file) return undefined;
  const { keyName } = file.label;
  if (hasEnded(file.label)) {
    await (await import("./store.ts")).endUnlock(file).catch(() => {});
    return undefined;
  }
  token ??= keyName ? readKey(keyName) : file.label.token;
  const grant = token && await openGrant(file, token);
  return token && grant ? { ...file, token, grant } : undefined;
}

/** Nothing if anything is amiss. Opening the vault in the usual way then says what. */
function readRegularFile(path: string): Uint8Array | undefined {
  try {
    const { isFile, size } = Deno.statSync(path);
    return isFile && size <= MAX_FILE_BYTES ? Deno.readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}
