// Writes and removes unlock files. Each change happens under the lock of their folder, so that a
// save that renews an unlock cannot bring back one that `tuck lock` has just ended.

import { dirname, resolve } from "node:path";
import { equalBytes, fileError, TuckError } from "../../base/mod.ts";
import { lockFolderOf } from "../disk/folder_lock.ts";
import { folderLists, foldersIn, isClosedFolder, ownFolder, placeOf } from "./folders.ts";
import { removeKey } from "./kernel_keyring.ts";
import { type Label, readUnlockFile, type UnlockFile } from "./unlock_file.ts";

/** What a label says of where a vault is. */
export async function pathsOf(vaultPath: string): Promise<Pick<Label, "place" | "named">> {
  return { place: await placeOf(vaultPath), named: resolve(vaultPath) };
}

/** Makes this program's folder ready. Says whether programs with other variables can find it. */
export async function prepareFolder(stateFolder: string | undefined): Promise<boolean> {
  const folder = ownFolder();
  await Deno.mkdir(folder, { recursive: true, mode: 0o700 })
    .catch((error) => Promise.reject(fileError(`cannot write to ${folder}`, error)));
  // In /tmp, someone else may have made it first. If it is 0700 and theirs, writing fails.
  if (!isClosedFolder(await Deno.lstat(folder))) throw notPrivate(folder);
  const results = await Promise.allSettled(
    folderLists(stateFolder).map(async (list) => {
      if (foldersIn(list).includes(folder)) return;
      await Deno.mkdir(dirname(list), { recursive: true, mode: 0o700 });
      await Deno.writeTextFile(list, `${folder}\n`, { append: true, mode: 0o600 });
    }),
  );
  return results.some(({ status }) => status === "fulfilled");
}

/** The error for a folder of unlocks that is another user's, or open to others. */
export function notPrivate(folder: string): TuckError {
  return new TuckError(`${folder} is not a private folder`, {
    hint: "remove it, or set XDG_RUNTIME_DIR",
  });
}

/** Waits for the right to change the unlock files in a folder. */
export function lockUnlocksIn(folder: string): Promise<Disposable> {
  return lockFolderOf(`${folder}/unlocks`);
}

/** Writes a new unlock's file, in the place of any that has its name. */
export async function createUnlock(path: string, bytes: Uint8Array, label: Label): Promise<void> {
  using _ = await lockUnlocksIn(dirname(path));
  const replaced = readUnlockFile(path)?.label;
  await write(path, bytes, label);
  if (replaced?.keyName) removeKey(replaced.keyName);
}

/** Writes another version of an unlock's file, unless that unlock has ended. */
export async function replaceUnlock({ path, label }: UnlockFile, bytes: Uint8Array): Promise<void> {
  using _ = await lockUnlocksIn(dirname(path));
  const now = readUnlockFile(path)?.label;
  const isSameUnlock = now?.expires === label.expires && now.keyName === label.keyName &&
    now.token === label.token;
  if (isSameUnlock) await write(path, bytes, label);
}

/** Ends an unlock, unless another program has renewed or replaced its file since it was read. */
export async function endUnlock({ path, label, bytes }: UnlockFile): Promise<void> {
  using _ = await lockUnlocksIn(dirname(path));
  const now = readUnlockFile(path);
  if (now && equalBytes(now.bytes, bytes)) await removeUnlock(path, label);
}

/** Removes a file, and its token from the keyring. The caller has locked the folder. */
export async function removeUnlock(path: string, label: Label | undefined): Promise<void> {
  if (label?.keyName) removeKey(label.keyName);
  await Deno.remove(path).catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  });
}

async function write(path: string, bytes: Uint8Array, { expires }: Label): Promise<void> {
  const temporary = `${path}.${crypto.getRandomValues(new Uint8Array(6)).toHex()}`;
  try {
    await Deno.writeFile(temporary, bytes, { mode: 0o600, createNew: true });
    // Earlier releases, whose files have no label, sweep away a file whose date has passed.
    await Deno.utime(temporary, new Date(), new Date(expires));
    await Deno.rename(temporary, path);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw fileError(`cannot write to ${dirname(path)}`, error);
  }
}
