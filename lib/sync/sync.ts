import { TuckError } from "../base/mod.ts";
import type { MergeReport } from "../entries/mod.ts";
import { fileOf, type Stance, sumOf, takeIn, type Vault, type VaultFile } from "../vault/mod.ts";
import { GitTransport } from "./git_transport.ts";
import type { Transport } from "./transport.ts";

const ATTEMPTS = 8;

/** What a sync did. */
export interface SyncReport extends MergeReport {
  /** Whether the remote got new commits. */
  readonly pushed: boolean;
  /** Whether it changed the passphrase or the members, of this copy or of the remote's. */
  readonly accessChanged?: boolean;
}

/** Options of {@linkcode syncVault}, each for a remote copy that it has refused. */
export interface SyncOptions {
  /** Takes that copy in after all. */
  trustRemote?: boolean;
  /** Leaves it unread, and puts this vault over it in a new commit. */
  overwriteRemote?: boolean;
}

/**
 * Syncs a vault whose folder is a git clone: fetches, merges, commits the vault alone and pushes,
 * and starts over if another machine pushed first. It needs `--allow-run=git` and `--allow-env`.
 *
 * @throws {WrongKeyError} if the remote copy has another passphrase or other keys.
 */
export async function syncVault(vault: Vault, options: SyncOptions = {}): Promise<SyncReport> {
  return await syncFile(fileOf(vault), await GitTransport.around(vault.path), options);
}

/** {@linkcode syncVault}, through any transport. `beforeGit` is called after any question. */
export async function syncFile(
  vault: VaultFile,
  transport: Transport,
  { trustRemote, overwriteRemote }: SyncOptions,
  beforeGit: () => void = () => {},
): Promise<SyncReport> {
  if (trustRemote && overwriteRemote) {
    throw new TuckError("the remote's copy can be trusted or overwritten, not both");
  }
  let stance: Stance = trustRemote ? "trust" : overwriteRemote ? "overwrite" : "check";
  let total: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };
  let accessChanged = false;
  beforeGit();
  using _ = await transport.hold();
  let remote = await transport.fetch();
  for (let attempt = 1;; attempt++) {
    const taken = await takeIn(vault, remote, stance);
    if (taken) total = sumOf(total, taken.report);
    accessChanged ||= taken?.accessChanged ?? false;
    beforeGit();
    const pushed = await transport.commit(taken?.bytes, stance);
    try {
      if (pushed) await transport.push();
    } catch (error) {
      const moved = attempt < ATTEMPTS && await transport.fetchIfMoved().catch(() => undefined);
      if (!moved) throw error;
      // The person spoke of the copy that was there, not of one that came since.
      [remote, stance] = [moved, "check"];
      continue;
    }
    await taken?.published();
    return { ...total, pushed, ...accessChanged && { accessChanged } };
  }
}
