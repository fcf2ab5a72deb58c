// `tuck lock`: finds and ends a vault's unlocks, with no token, and tells those who watch for it.

import { dirname } from "node:path";
import { fileError, isGranted, MAX_FILE_BYTES, readFile } from "../../base/mod.ts";
import { digestOf } from "../disk/digest.ts";
import type { Holder } from "../person.ts";
import { unlockFolders } from "../system.ts";
import { hasEnded, lockMarksOf } from "./ending.ts";
import { fileName, knownFolders, namesIn, ownFolder, placeOf, tagOf } from "./folders.ts";
import { createUnlock, lockUnlocksIn, pathsOf, prepareFolder, removeUnlock } from "./store.ts";
import { type Label, newToken, readUnlockFile, type Watcher } from "./unlock_file.ts";
import { unlocksOf } from "./unlocks.ts";

const FILE_NAME = /^[\da-f]{16}-([\da-f]{16}|global)\.unlock/;
/** How long the file of a watcher that was killed can lie around. */
const WATCH_MS = 30 * 24 * 3_600_000;

/** What `tuck lock` found. */
export interface LockReport {
  /** Whether there is a file at the vault's path, or an unlock was made by that path. */
  readonly isKnownVault: boolean;
  /** Whether a lock mark was written, which reaches the programs that this one cannot see. */
  readonly isMarked: boolean;
  /** The other vaults that are still unlocked. */
  readonly stillUnlocked: readonly string[];
}

/** A watcher's file. Disposal removes it. */
export interface LockWatch extends Disposable {
  /** Whether `tuck lock` has removed it. */
  wasRemoved(): boolean;
  /** Tells `tuck status` whether the watcher has the entries now. At first it has not. */
  setHolding(isHolding: boolean): void;
}

/**
 * Ends every unlock that may be of this vault: one that was made by this path or a link to it, or
 * from the same bytes, or whose vault has left its place, since that vault may be the one that is
 * here now.
 */
export async function lock(vaultPath: string, stateFolder?: string): Promise<LockReport> {
  const { place, named } = await pathsOf(vaultPath);
  const [vaultTag, digest] = [await tagOf(place), await digestOfFile(vaultPath)];
  const isFolder = (await Deno.stat(vaultPath).catch(() => undefined))?.isDirectory;
  let isKnownVault = exists(vaultPath) && !isFolder;
  const marking = isKnownVault ? Object.keys(await lockMarksOf(vaultPath, stateFolder)) : [];
  const marked = await Promise.allSettled(marking.map(async (path) => {
    await Deno.mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await Deno.writeTextFile(path, crypto.randomUUID(), { mode: 0o600 });
  }));
  const kept = await sweep(stateFolder, (name, label) => {
    const hasThisPath = name.startsWith(vaultTag) || label?.named === named;
    isKnownVault ||= hasThisPath;
    if (hasThisPath || !label) return hasThisPath;
    return (digest !== undefined && label.digest === digest) || !exists(label.place);
  });
  const others = kept.filter(({ scope }) => scope === "shell" || scope === "global");
  return {
    isKnownVault,
    isMarked: marked.some(({ status }) => status === "fulfilled"),
    stillUnlocked: [...new Set(others.map(({ place }) => place))].sort(),
  };
}

/**
 * Leaves a file with no secret among the vault's unlocks, which `tuck lock` removes with them.
 * While the watcher has the entries it keeps a lock on that file, which the system drops if it is
 * killed. Nothing if it cannot be written; the lock marks then have to do.
 */
export async function watchForLock(
  vaultPath: string,
  watcher: Watcher,
  stateFolder?: string,
): Promise<LockWatch | undefined> {
  if (!isGranted({ name: "write", path: ownFolder() })) return undefined;
  const label: Label = {
    scope: "watch",
    watcher,
    ...await pathsOf(vaultPath),
    digest: await digestOfFile(vaultPath),
    expires: Date.now() + WATCH_MS,
  };
  const path = `${ownFolder()}/${fileName(await tagOf(label.place), await tagOf(newToken()))}`;
  try {
    await prepareFolder(stateFolder);
    await createUnlock(path, new TextEncoder().encode(`${JSON.stringify(label)}\n`), label);
  } catch {
    return undefined;
  }
  let lockedFile: Deno.FsFile | undefined;
  function setHolding(isHolding: boolean): void {
    lockedFile?.close();
    lockedFile = undefined;
    if (!isHolding) return;
    try {
      lockedFile = Deno.openSync(path, { write: true });
      lockedFile.lockSync(true);
    } catch {
      // `tuck lock` has removed the file, which `wasRemoved` reports.
    }
  }
  return {
    wasRemoved: () => !exists(path),
    setHolding,
    [Symbol.dispose](): void {
      setHolding(false);
      try {
        Deno.removeSync(path);
      } catch {
        // `tuck lock` has removed it.
      }
    },
  };
}

/** Whether the holder has an unlock of the vault. */
export async function isUnlocked(vaultPath: string, holder: Holder): Promise<boolean> {
  return !(await unlocksOf(vaultPath, holder).next()).done;
}

/** The kinds of running program that have the vault's entries in memory. */
export async function holdersOf(vaultPath: string, stateFolder?: string): Promise<Watcher[]> {
  const vaultTag = await tagOf(await placeOf(vaultPath));
  const holders = knownFolders(stateFolder)
    .flatMap((folder) =>
      namesIn(folder).filter((name) => name.startsWith(vaultTag)).map((name) => `${folder}/${name}`)
    )
    .filter(isLockedByAnother)
    .flatMap((path) => readUnlockFile(path)?.label.watcher ?? []);
  return [...new Set(holders)].sort();
}

function isLockedByAnother(path: string): boolean {
  try {
    using file = Deno.openSync(path);
    return !file.tryLockSync(false);
  } catch {
    return false;
  }
}

/**
 * Removes the files that have expired or that `isToEnd` chooses. Returns the labels of the rest.
 */
export async function sweep(
  stateFolder: string | undefined,
  isToEnd: (name: string, label?: Label) => boolean,
): Promise<Label[]> {
  const known = knownFolders(stateFolder);
  const kept: Label[] = [];
  const failures: unknown[] = [];
  for (const folder of new Set([...known, ...unlockFolders()].filter(exists))) {
    try {
      // In /tmp, a folder that tuck has not used for this person may be someone else's.
      if (!known.includes(folder) && (Deno.lstatSync(folder).mode! & 0o077) !== 0) continue;
      using _ = await lockUnlocksIn(folder);
      for (const { name } of [...Deno.readDirSync(folder)]) {
        if (!FILE_NAME.test(name)) continue;
        const path = `${folder}/${name}`;
        const label = readUnlockFile(path)?.label;
        // The file of version 0.1 has no label, and is dated at its expiry.
        const date = async (): Promise<number> =>
          Number((await Deno.lstat(path).catch(() => {}))?.mtime ?? 0);
        const isOver = label ? hasEnded(label) : await date() <= Date.now();
        if (isToEnd(name, label) || isOver) await removeUnlock(path, label);
        else if (label) kept.push(label);
      }
    } catch (error) {
      // The other folders are still cleared, since the unlock to end may be in one of them.
      if (known.includes(folder)) failures.push(fileError(`cannot clear ${folder}`, error));
    }
  }
  if (failures.length > 0) throw failures[0];
  return kept;
}

async function digestOfFile(path: string): Promise<string | undefined> {
  const isFile = (await Deno.stat(path).catch(() => undefined))?.isFile;
  return isFile ? await readFile(path, MAX_FILE_BYTES).then(digestOf, () => undefined) : undefined;
}

/** A path that cannot be looked at counts as there, so that trying to use it gives the reason. */
function exists(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return true;
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory);
  }
}
