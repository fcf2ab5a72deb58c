import { TuckError } from "../base/mod.ts";
import type { MergeReport } from "../entries/mod.ts";
import {
  formerPath,
  sumOf,
  type SyncMode,
  takeIn,
  type Vault,
  writableOf,
  type WritableVault,
} from "../vault/mod.ts";
import { GitTransport } from "./git_transport.ts";

const ATTEMPTS = 8;

/** What a sync did. */
export interface SyncReport extends MergeReport {
  /** Whether the remote got new commits. */
  readonly pushed: boolean;
  /** Whether it changed the passphrase or the members, of this copy or of the remote's. */
  readonly accessChanged?: boolean;
  /**
   * The other files of the clone in which an option settled a conflict, and so dropped a change.
   */
  readonly overruled?: readonly string[];
}

/** Options of {@linkcode syncVault}, each for a remote copy that it has refused. */
export interface SyncOptions {
  /** Takes that copy in after all. If the remote has another by now, that is checked as usual. */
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
  return (await syncFile(writableOf(vault), await GitTransport.around(vault.path), options)).report;
}

/** What {@linkcode syncFile} did. */
export interface SyncResult {
  readonly report: SyncReport;
  /** Whether this vault went over the remote's, which was not read. */
  readonly hasOverwritten: boolean;
}

/** {@linkcode syncVault}, for the command line. `beforeGit` is called after any question. */
export async function syncFile(
  vault: WritableVault,
  transport: GitTransport,
  { trustRemote, overwriteRemote }: SyncOptions,
  beforeGit: () => void = () => {},
): Promise<SyncResult> {
  if (trustRemote && overwriteRemote) {
    throw new TuckError("the remote's copy can be trusted or overwritten, not both");
  }
  let mode: SyncMode = trustRemote ? "trust" : overwriteRemote ? "overwrite" : "check";
  let total: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };
  let accessChanged = false;
  beforeGit();
  using _ = await transport.hold();
  const movedFrom = await formerPath(vault);
  let remote = await transport.fetch(movedFrom);
  for (let attempt = 1;; attempt++) {
    const taken = await takeIn(vault, remote, mode);
    if (taken) total = sumOf(total, taken.report);
    accessChanged ||= taken?.accessChanged ?? false;
    beforeGit();
    const blob = taken && await transport.store(taken.bytes);
    await taken?.stored(blob!);
    const pushed = await transport.commit(blob, mode);
    try {
      if (pushed) await transport.push();
    } catch (error) {
      const moved = attempt < ATTEMPTS &&
        await transport.fetchIfMoved(movedFrom).catch(() => undefined);
      if (!moved) throw error;
      // The person spoke of the copy that was there, not of one that came since.
      [remote, mode] = [moved, "check"];
      continue;
    }
    await taken?.published();
    const overruled = await transport.follow();
    return {
      report: {
        ...total,
        pushed,
        ...accessChanged && { accessChanged },
        ...overruled.length > 0 && { overruled },
      },
      hasOverwritten: mode === "overwrite" && blob !== remote.blob,
    };
  }
}
