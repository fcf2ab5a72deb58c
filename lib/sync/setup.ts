// Finds the clone that a vault is synced through, or makes it, and checks that it is fit to sync.

import { dirname, resolve } from "node:path";
import { Git, withoutCredentials } from "../base/git.ts";
import { shellWord, TuckError, variable } from "../base/mod.ts";
import { checkNoTrackedLink, Clone, exists, realPlace } from "../vault/mod.ts";
import { Settings } from "./settings.ts";

/** The clone around a vault, its settings, and its branch without `refs/heads/`. */
export interface Setup {
  readonly clone: Clone;
  readonly settings: Settings;
  readonly branch: string;
}

/** Refuses a vault that is in no clone, and a clone that is in the middle of something. */
export async function setupOf(vaultPath: string): Promise<Setup> {
  await checkNoTrackedLink(vaultPath);
  const clone = await Clone.around(vaultPath);
  if (!clone || !await belongsTo(clone)) throw await notInClone(vaultPath, clone);
  const { git, top, gitFolder } = clone;
  const [head, settings] = await Promise.all([
    git.ask("symbolic-ref", "-q", "HEAD"),
    Settings.of(clone),
  ]);
  if (await exists(`${gitFolder}/MERGE_HEAD`)) {
    throw new TuckError(`the clone at ${top} is in a merge, and git cannot merge a vault`, {
      hint: "run `git merge --abort` there, and `tuck sync` again",
    });
  }
  if (!head) {
    throw new TuckError(`the clone at ${top} is not on a branch`, {
      hint: "run `git rebase --abort` or `git switch BRANCH` there; `git status` says which",
    });
  }
  return { clone, settings, branch: head.replace(/^refs\/heads\//, "") };
}

/** The remote that a clone syncs with: its branch's, or else the only one, or else `origin`. */
export function remoteOf({ settings, branch }: Setup): string | undefined {
  const remotes = settings.subsections("remote", "url");
  return settings.get(`branch.${branch}.remote`) ??
    (remotes.length === 1 ? remotes[0] : remotes.find((name) => name === "origin"));
}

/**
 * Makes the vault's folder a clone of `url`, unless the vault is in one already.
 *
 * @returns what takes the new clone or remote away again, for an address that turns out wrong;
 * nothing if the clone was set up already.
 */
export async function setUpClone(
  vaultPath: string,
  url: string,
  say: (line: string) => void,
): Promise<(() => Promise<unknown>) | undefined> {
  await checkNoTrackedLink(vaultPath);
  // git would look for a relative path from the clone, and the person means it from where they are.
  if (await exists(url)) url = resolve(url);
  const around = await Clone.around(vaultPath);
  if (!around || !await belongsTo(around)) {
    const folder = dirname(await realPlace(vaultPath));
    await makeClone(folder, url);
    say(`making ${folder} a git clone`);
    return () => Deno.remove(`${folder}/.git`, { recursive: true });
  }

  const setup = await setupOf(vaultPath);
  const { clone: { git, top }, settings } = setup;
  const remote = remoteOf(setup) ?? settings.subsections("remote", "url")[0];
  if (remote === undefined) {
    await git.run("remote", "add", "--", "origin", url);
    return () => git.ask("remote", "remove", "origin");
  }
  const present = settings.all(`remote.${remote}.url`)[0] ?? remote;
  const tidy = (address: string): string =>
    (/^\.\.?\//.test(address) ? resolve(top, address) : withoutCredentials(address))
      .replace(/(\.git)?\/*$/, "");
  if (tidy(present) === tidy(url)) return undefined;
  throw new TuckError(`the clone at ${top} already syncs with ${withoutCredentials(present)}`, {
    hint: "`tuck sync` goes on with that remote; to move to another, run " +
      `\`git remote set-url ${shellWord(withoutCredentials(remote))} URL\` there`,
  });
}

async function makeClone(folder: string, url: string): Promise<void> {
  if (folder === await realPlace(variable("HOME") ?? "/")) {
    throw new TuckError("the vault is in your home folder, which tuck does not make a clone", {
      hint: "move it to a folder of its own, and point TUCK_VAULT at it",
    });
  }
  await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
  const git = new Git(folder);
  await git.run("init", "--quiet");
  await git.with({ flags: ["--git-dir=.git"] }).run("remote", "add", "--", "origin", url);
}

/**
 * Whether the vault is at the top of its clone, or tracked there. A home folder under git must not
 * publish a vault that nobody added. For one that is missing, it is enough that the branch had it.
 */
async function belongsTo(clone: Clone): Promise<boolean> {
  const { git, name } = clone;
  const path = ["--", `:(literal)${name}`];
  if (!name.includes("/") || await git.run("ls-files", ...path)) return true;
  return !await clone.hasFile(name) && Boolean(await git.ask("rev-list", "-1", "HEAD", ...path));
}

async function notInClone(vaultPath: string, clone: Clone | undefined): Promise<TuckError> {
  const path = await realPlace(vaultPath);
  if (!await exists(path)) {
    return new TuckError(`there is no vault at ${vaultPath}, and no clone of one`, {
      hint: "check --vault and TUCK_VAULT; on a new machine, run `tuck sync URL`",
    });
  }
  const setUp = "`tuck sync URL` sets one up, with the address of a git repository";
  if (!clone) return new TuckError(`${dirname(path)} is not a git clone`, { hint: setUp });
  return new TuckError(`${clone.name} is not tracked in the clone at ${clone.top}`, {
    hint: "to sync it through that clone's remote, `git add` it there first; " +
      "`tuck sync URL` gives it a clone of its own",
  });
}
