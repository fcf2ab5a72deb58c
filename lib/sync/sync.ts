import { TuckError } from "../base/mod.ts";
import type { MergeReport } from "../entries/mod.ts";
import { fileOf, type Vault, type VaultFile } from "../vault/mod.ts";
import { GitClone } from "./git_clone.ts";

const ATTEMPTS = 8;

/** What a sync did. */
export interface SyncReport extends MergeReport {
  /** Whether the remote got new commits. */
  readonly pushed: boolean;
}

/**
 * Syncs a vault whose folder is a git clone: commits the vault alone, fetches, merges and pushes,
 * and starts over if another machine pushed first. It needs `--allow-run=git` and `--allow-env`.
 *
 * @throws {WrongKeyError} if the remote copy has another passphrase or other keys.
 */
export async function syncVault(vault: Vault): Promise<SyncReport> {
  const clone = await GitClone.around(vault.path);
  return await syncFile(fileOf(vault), clone, () => {});
}

/** {@linkcode syncVault}, with a way to ask for the remote copy's passphrase. */
export async function syncFile(
  vault: VaultFile,
  clone: GitClone,
  beforeGit: () => void,
): Promise<SyncReport> {
  beforeGit();
  let total: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };
  let theirs = await clone.fetch();
  for (let attempt = 1;; attempt++) {
    if (!vault.exists && await clone.blobIn("HEAD")) {
      throw new TuckError(`${vault.path} is in git but missing from the folder`, {
        hint: "`git restore` brings it back",
      });
    }
    await clone.commitVault();
    const ours = await clone.head();
    const base = theirs && await clone.base(ours, theirs);
    if (theirs !== undefined && theirs !== base) {
      const [baseBlob, ourBlob, theirBlob] = await Promise.all(
        [base, ours, theirs].map((commit) => clone.blobIn(commit)),
      );
      if (theirBlob !== undefined && theirBlob !== baseBlob && theirBlob !== ourBlob) {
        const copies = {
          label: `the vault on ${clone.remote}`,
          theirs: await clone.read(theirBlob),
          ancestor: baseBlob ? await clone.read(baseBlob).catch(() => undefined) : undefined,
          oursIsUnchanged: ourBlob === baseBlob,
        };
        total = sum(total, await vault.takeIn(copies));
        beforeGit();
      }
      await clone.join(ours, base, theirs);
    }
    if (await clone.head() === theirs) return { ...total, pushed: false };
    try {
      await clone.push();
      return { ...total, pushed: true };
    } catch (error) {
      const before = theirs;
      theirs = await clone.fetch();
      if (theirs === before || attempt === ATTEMPTS) throw error;
    }
  }
}

function sum(a: MergeReport, b: MergeReport): MergeReport {
  return {
    added: a.added + b.added,
    changed: a.changed + b.changed,
    removed: a.removed + b.removed,
    conflicts: [...a.conflicts, ...b.conflicts],
  };
}
