// Replacing a file so that a crash at any moment leaves the old one or the new one.

import { basename, dirname, join, resolve } from "node:path";
import { TuckError } from "../base/mod.ts";
import { createSynced } from "../base/new_file.ts";
import { isPosix } from "./system.ts";

const LOCK_POLL_MS = 15;
/** Longer than a queue of writers takes, yet a stopped process does not block the rest forever. */
const LOCK_TIMEOUT_MS = 5 * 60_000;
const MAX_LINKS = 40;

/** The file that `path` leads to through symbolic links, even if it does not exist yet. */
export async function followLinks(path: string): Promise<string> {
  for (let links = 0; links < MAX_LINKS; links++) {
    const info = await Deno.lstat(path).catch(ignoreNotFound);
    if (!info?.isSymlink) return path;
    path = resolve(await Deno.realPath(dirname(path)), await Deno.readLink(path));
  }
  throw new TuckError(`${path} is a loop of symbolic links`);
}

/** The one spelling of a path, though neither the file nor its folder need exist yet. */
export async function realPlace(path: string): Promise<string> {
  path = await followLinks(path).catch(() => path);
  const real = await Deno.realPath(path).catch(() => undefined);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return join(await realPlace(dirname(path)), basename(path));
}

/**
 * Waits for the right to replace `path`. The lock is on its folder, so there is no lock file to
 * go stale, and the system releases it when the process dies.
 */
export async function lock(path: string, signal?: AbortSignal): Promise<Disposable> {
  await Deno.mkdir(dirname(path), { recursive: true, mode: 0o700 });
  // Windows cannot open a folder.
  const handle = isPosix()
    ? await Deno.open(dirname(path))
    : await Deno.open(`${path}.lock`, { write: true, create: true });
  try {
    const deadline = Date.now() + LOCK_TIMEOUT_MS;
    while (!await handle.tryLock(true)) {
      signal?.throwIfAborted();
      if (Date.now() > deadline) {
        throw new TuckError(`another program keeps ${dirname(path)} locked`, {
          hint: "look for a tuck that was stopped with Ctrl-Z while it saved",
        });
      }
      await new Promise((resume) => setTimeout(resume, LOCK_POLL_MS));
    }
    return handle;
  } catch (error) {
    handle.close();
    throw error;
  }
}

/** Replaces `path` with `bytes`, whole or not at all. The caller holds the {@linkcode lock}. */
export async function replaceFile(path: string, bytes: Uint8Array): Promise<void> {
  const [folder, prefix] = [dirname(path), `.${basename(path)}.`];
  for await (const { name } of Deno.readDir(folder)) {
    const isLeftover = name.startsWith(prefix) &&
      /^[\da-f]{12}\.tmp$/.test(name.slice(prefix.length));
    if (isLeftover) await Deno.remove(join(folder, name)).catch(() => {});
  }
  const random = crypto.getRandomValues(new Uint8Array(6)).toHex();
  const temporary = join(folder, `${prefix}${random}.tmp`);
  try {
    await createSynced(temporary, bytes);
    await Deno.rename(temporary, path);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw error;
  }
  // The new file is in place, so a file system that cannot sync a folder is no failure to report.
  await syncFolder(folder).catch(() => {});
}

async function syncFolder(folder: string): Promise<void> {
  using handle = await Deno.open(folder);
  await handle.sync();
}

function ignoreNotFound(error: unknown): undefined {
  if (error instanceof Deno.errors.NotFound) return undefined;
  throw error;
}
