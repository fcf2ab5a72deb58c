// The person chooses the vault's path. A link that a clone tracks is the remote's choice, and would
// lead tuck to a file of which it has no record.

import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { shellWord, TuckError } from "../base/mod.ts";
import { Clone } from "./clone.ts";
import { mayRead, realPlace } from "./disk/safe_save.ts";

/** Refuses a path that is a link which a clone tracks, or that passes through one. */
export async function checkNoTrackedLink(path: string): Promise<void> {
  for (const link of await linksOn(path)) {
    const clone = await Clone.holding(link);
    const isTracked = clone && await tracksLink(clone);
    if (isTracked === false || !clone) continue;
    const what = isTracked
      ? "that the clone tracks"
      : "in a clone, and git could not be asked about it";
    throw new TuckError(`${link} is a link ${what}, so the remote may have chosen where it leads`, {
      hint: `if \`git pull\` brought it, run \`rm ${shellWord(link)}\` and then \`tuck sync\`; ` +
        "if you made it, give the vault's real path in --vault or TUCK_VAULT",
    });
  }
}

/**
 * Whether a remote can choose what is at `path`: whether the file, or a link on the way, is in the
 * vault's `own` clone or in another that tuck syncs.
 */
export async function isInReach(path: string, own: Clone | undefined): Promise<boolean> {
  for (const step of [await realPlace(path), ...await linksOn(path)]) {
    if (own && step.startsWith(join(own.top, sep))) return true;
    if ((await (await Clone.holding(step))?.syncedNames())?.length) return true;
  }
  return false;
}

/**
 * Whether the index has a link at the clone's `name`, or a vault was synced at that path or below it.
 * Nothing if that cannot be found out.
 */
async function tracksLink(clone: Clone): Promise<boolean | undefined> {
  if ((await clone.syncedNames()).some((name) => `${name}/`.startsWith(`${clone.name}/`))) {
    return true;
  }
  const rows = Clone.mayRunGit
    ? await clone.git.ask("ls-files", "--stage", "--", `:(literal,icase)${clone.name}`).catch(
      () => {},
    )
    : undefined;
  if (rows !== undefined) return /^120000 /m.test(rows);
  // A clone in which tuck has never had a vault is most likely one of dotfiles.
  return await clone.hasFile(".git/tuck") ? undefined : false;
}

/** Every link that opening `path` would follow. */
async function linksOn(path: string, found = new Set<string>()): Promise<Set<string>> {
  const folder = dirname(path);
  if (folder === path || !mayRead(path)) return found;
  await linksOn(folder, found);
  if (!(await Deno.lstat(path).catch(() => undefined))?.isSymlink || !mayRead(folder)) return found;
  const link = join(await Deno.realPath(folder), basename(path));
  if (found.has(link)) return found;
  // The target is not tidied up, since `..` after another link does not undo that step.
  const target = await Deno.readLink(path);
  return await linksOn(isAbsolute(target) ? target : dirname(link) + sep + target, found.add(link));
}
