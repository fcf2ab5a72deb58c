// Replacing a file so that a crash at any moment leaves the old one or the new one.

import { basename, dirname, join, resolve } from "node:path";
import { isGranted, TuckError } from "../../base/mod.ts";
import { createSynced } from "../../base/new_file.ts";
import { isPosix } from "../system.ts";

const MAX_LINKS = 40;

/** Whether Deno lets tuck read `path` without asking. */
export function mayRead(path: string): boolean {
  return isGranted({ name: "read", path });
}

/** Whether anything is at a path, even a broken link. */
export function exists(path: string): Promise<boolean> {
  return Deno.lstat(path).then(() => true, () => false);
}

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

/** Replaces `path` with `bytes`, whole or not at all. The caller has locked its folder. */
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
    await copyMode(path, temporary);
    await Deno.rename(temporary, path);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw error;
  }
  // The new file is in place, so a file system that cannot sync a folder is no failure to report.
  await syncFolder(folder).catch(() => {});
}

/**
 * Gives a new file the mode and the group of the one that it replaces, which may have been chosen.
 */
async function copyMode(from: string, to: string): Promise<void> {
  const old = isPosix() ? await Deno.stat(from).catch(ignoreNotFound) : undefined;
  if (!old || (old.mode! & 0o077) === 0) return;
  const hasGroup = await Deno.chown(to, null, old.gid).then(() => true, () => false);
  // A file system without modes, as on a USB stick, refuses; the file then has the usual ones.
  await Deno.chmod(to, old.mode! & (hasGroup ? 0o666 : 0o606) | 0o600).catch(() => {});
}

async function syncFolder(folder: string): Promise<void> {
  using handle = await Deno.open(folder);
  await handle.sync();
}

function ignoreNotFound(error: unknown): undefined {
  if (error instanceof Deno.errors.NotFound) return undefined;
  throw error;
}
