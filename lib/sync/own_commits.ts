// Puts the person's own unpushed commits on top of the remote's commit. Two things are left out:
//
// - Every vault. Only its own sync can tell whether a version is safe to push, and an unpushed one
//   may be under a key that has been retired. tuck cannot open the others, so each age file counts.
// - Every commit that came from the remote. If the remote lacks it now, someone has taken it out.

import type { Clone } from "../vault/mod.ts";
import type { Commits } from "./commits.ts";
import type { Files, TreeFile, Trees } from "./trees.ts";
import type { Tips } from "./upstream.ts";

/** What replaying takes. */
export interface Replay {
  readonly clone: Clone;
  readonly trees: Trees;
  readonly commits: Commits;
  readonly tips: Tips;
  /** Commits that the remote has had. */
  readonly formerTips: readonly string[];
  /** Whose lines stay where both sides changed the same ones. */
  readonly winner?: "ours" | "theirs";
}

/** The remote's commit with the person's own work on it. */
export interface Replayed {
  readonly tip?: string;
  /** The files in which both sides changed the same lines. */
  readonly conflicts: readonly string[];
  /** The vaults whose commits were left out, each as the remote has it. */
  readonly heldBack: Files;
}

/** Replays the commits that only this clone has made. */
export async function replayOwnCommits(replay: Replay): Promise<Replayed> {
  const { clone, trees, commits, tips: { ours, theirs, base }, formerTips, winner } = replay;
  const parentsOf = async (...excluded: (string | undefined)[]): Promise<Map<string, string[]>> => {
    const not = excluded.flatMap((commit) => commit ? `^${commit}` : []);
    const rows = (await clone.git.run("rev-list", "--parents", ours!, ...not, "--")).match(/.+/g) ??
      [];
    return new Map(
      rows.map((row) => row.split(" ")).map(([commit, ...parents]) => [commit, parents]),
    );
  };
  const [unpushed, own] = await Promise.all([parentsOf(theirs), parentsOf(theirs, ...formerTips)]);
  const vaults = await vaultsAsOnRemote(replay, [...own.keys()]);
  const isPushable = vaults.size === 0 && theirs === base && own.size === unpushed.size;
  if (isPushable) return { tip: ours, conflicts: [], heldBack: vaults };

  const line: string[] = [];
  for (let commit = ours!; own.has(commit); commit = own.get(commit)![0]) line.unshift(commit);
  const conflicts: string[] = [];
  let tip = theirs;
  for (const commit of line) {
    const parents = own.get(commit)!;
    // A merge is replayed as one change. One of the remote's work adds only what the person did.
    const from = parents.findLast((parent) => !own.has(parent)) ?? parents[0];
    const touchesVault = (await trees.differences(from, commit)).some(({ path }) =>
      vaults.has(path)
    );
    if (parents.length < 2 && from === tip && !touchesVault) {
      tip = commit;
      continue;
    }
    const merged = await trees.merge([from, commit, tip], vaults, winner);
    conflicts.push(...merged.conflicts);
    if ((await trees.differences(tip, merged.tree)).length > 0) {
      tip = await commits.again(commit, merged.tree, tip);
    }
  }
  return { tip, conflicts, heldBack: vaults };
}

/** Each vault that these commits change, as the remote has it. */
async function vaultsAsOnRemote(
  { clone, trees, tips: { ours, theirs, base } }: Replay,
  commits: readonly string[],
): Promise<Files> {
  const changes = await trees.changesOf(commits);
  const own = changes.filter(({ path }) => path === clone.name);
  // What the person committed counts, and not what it replaced, which the remote may have chosen.
  const committed = changes.map((one) => one.after ? { path: one.path, after: one.after } : one);
  const others = await trees.ofAgeFiles(committed.filter(({ path }) => path !== clone.name));
  const vaults = new Map<string, TreeFile | undefined>();
  for (const path of new Set([...own, ...others].map(({ path }) => path))) {
    const [here, there, before] = await Promise.all(
      [ours, theirs, base].map((commit) => trees.fileIn(commit, path)),
    );
    // Deleting another vault gives nothing away, and tells the other machines to stop using it.
    const isDeleted = !here && there?.blob === before?.blob && path !== clone.name;
    vaults.set(path, isDeleted ? undefined : there);
  }
  return vaults;
}
