// Begins unlocks, and moves them on to a new version of the vault.

import { TuckError } from "../../base/mod.ts";
import type { Caller, Holder, Secrets } from "../person.ts";
import type { OpenedFile } from "../sealed_file.ts";
import { isRuntimeFolderInMemory } from "../system.ts";
import { lasting, lockMarksOf } from "./ending.ts";
import { fileName, GLOBAL, isOwnFolder, namesIn, ownFolder, tagOf } from "./folders.ts";
import { addKey, removeKey } from "./kernel_keyring.ts";
import { sweep } from "./lock.ts";
import { createUnlock, notPrivate, pathsOf, prepareFolder, replaceUnlock } from "./store.ts";
import {
  type Grant,
  type Label,
  newToken,
  sealGrant,
  TOKEN_SEPARATOR,
  tokensIn,
} from "./unlock_file.ts";
import type { Unlock } from "./unlocks.ts";

/** A larger vault gets no copy, which would fill the runtime folder and slow every save. */
const MAX_COPIED_BYTES = 4 * 1024 * 1024;
/** A sync removes its loan. This bounds the loan of one that was killed. */
const LOAN_MS = 15 * 60_000;

/** An unlock that is about to begin. */
export interface Terms {
  readonly vaultPath: string;
  readonly holder: Caller;
  readonly opened: OpenedFile;
  readonly seconds: number;
  /** What opened the vault, for an unlock that may write. */
  readonly secrets?: Secrets;
}

/** Some entries that are lent out under a token. Disposal ends the loan. */
export interface Loan extends AsyncDisposable {
  readonly token: string;
}

/**
 * Begins a shell's unlock, and returns the shell's tokens: a new one, then those of its other
 * vaults. No token is used twice, so a program that inherited an earlier one gains nothing.
 */
export async function unlockShell(terms: Terms): Promise<string> {
  const { holder, opened, secrets } = terms;
  const label = await begin(terms, "shell");
  const vaultTag = await tagOf(label.place);
  const held = await Promise.all(
    tokensIn(holder.token).map(async (token) => ({ token, tag: await tagOf(token) })),
  );
  await sweep(
    holder.stateFolder,
    (name) => held.some(({ tag }) => name === fileName(vaultTag, tag)),
  );
  const names = namesIn(ownFolder());
  const others = held.filter(({ tag }) => names.some((name) => name.endsWith(fileName("", tag))));

  const token = newToken();
  await create(label, grantOf(opened, secrets), token);
  return [token, ...others.map(({ token }) => token)].join(TOKEN_SEPARATOR);
}

/** Begins a global unlock, in the place of any that the vault had. */
export async function unlockGlobally(terms: Terms): Promise<void> {
  const { holder, opened, secrets, seconds } = terms;
  const base = await begin(terms, "global");
  checkOwnFolder();
  const token = newToken();
  const keyName = await addKey(token, seconds);
  if (!keyName && !await isRuntimeFolderInMemory()) throw noPlaceForToken();
  try {
    const name = fileName(await tagOf(base.place), GLOBAL);
    await sweep(holder.stateFolder, (other) => other === name);
    const label = keyName ? { ...base, keyName } : { ...base, token };
    await create(label, grantOf(opened, secrets), token);
  } catch (error) {
    if (keyName) removeKey(keyName);
    throw error;
  }
}

/** Refuses if a global unlock could not begin, so that no passphrase is typed in vain. */
export async function checkPlaceForToken({ stateFolder }: Holder): Promise<void> {
  await prepareFolder(stateFolder);
  checkOwnFolder();
  const keyName = await addKey("trial", 10);
  if (keyName) removeKey(keyName);
  else if (!await isRuntimeFolderInMemory()) throw noPlaceForToken();
}

/** Moves an unlock to another version of the vault. Its expiry stays. */
export async function renew(unlock: Unlock, opened: OpenedFile, secrets?: Secrets): Promise<void> {
  const label = { ...unlock.label, digest: await opened.sealed.digest() };
  await replaceUnlock(unlock, await sealGrant(label, grantOf(opened, secrets), unlock.token));
}

/** Seals some plaintext under a new token, with nothing that opens the vault. */
export async function lend(vaultPath: string, holder: Holder, copy: Uint8Array): Promise<Loan> {
  const label: Label = {
    scope: "loan",
    ...await pathsOf(vaultPath),
    ...lasting(LOAN_MS),
  };
  await prepareFolder(holder.stateFolder);
  const token = newToken();
  const path = await create(label, { copy }, token);
  return { token, [Symbol.asyncDispose]: () => Deno.remove(path).catch(() => {}) };
}

async function begin(terms: Terms, scope: Label["scope"]): Promise<Label> {
  const { vaultPath, holder, opened, seconds } = terms;
  if (!await prepareFolder(holder.stateFolder)) {
    holder.person?.note(
      "warning: `tuck lock` ends this only from a shell with the same XDG_RUNTIME_DIR",
    );
  }
  const digest = await opened.sealed.digest();
  const marks = await lockMarksOf(vaultPath, holder.stateFolder);
  return { scope, ...await pathsOf(vaultPath), digest, ...lasting(seconds * 1000), marks };
}

async function create(label: Label, grant: Grant, token: string): Promise<string> {
  const holderTag = label.scope === "global" ? GLOBAL : await tagOf(token);
  const path = `${ownFolder()}/${fileName(await tagOf(label.place), holderTag)}`;
  await createUnlock(path, await sealGrant(label, grant, token), label);
  return path;
}

function grantOf({ sealed, entries, fileKey, warning }: OpenedFile, secrets?: Secrets): Grant {
  // A read from the copy checks nothing, so a file with a warning gets none.
  const copy = sealed.bytes.length <= MAX_COPIED_BYTES && !warning
    ? entries.plaintext()
    : undefined;
  return { kind: sealed.to.kind, fileKey: fileKey.toHex(), secrets, copy };
}

/** Root can write to another user's folder, but no program would use a global unlock there. */
function checkOwnFolder(): void {
  if (!isOwnFolder(ownFolder())) throw notPrivate(ownFolder());
}

function noPlaceForToken(): TuckError {
  return new TuckError(
    "a global unlock needs the kernel's keyring or a runtime folder in memory, and found neither",
    {
      hint:
        "install keyctl (the package keyutils), or set XDG_RUNTIME_DIR to a folder on a tmpfs; " +
        '`eval "$(tuck unlock)"` unlocks one shell anywhere',
    },
  );
}
