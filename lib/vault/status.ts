// What can be said of a vault without asking anything.

import { Access, noVault } from "./access.ts";
import { Clone } from "./clone.ts";
import type { Caller } from "./person.ts";
import { RecordFile, type VaultRecord } from "./records/record_file.ts";
import { SealedFile } from "./sealed_file.ts";
import { refresh } from "./snapshot.ts";
import { holdersOf } from "./unlock/lock.ts";
import type { Watcher } from "./unlock/unlock_file.ts";
import { unlocksOf } from "./unlock/unlocks.ts";

/** How the file on disk stands to the last sync. It is `unknown` if git cannot be run. */
export type SyncState = "no-clone" | "never" | "changed" | "unpushed" | "synced" | "unknown";

/** The state of a vault, for one caller. */
export interface Status {
  readonly encryptedTo: "passphrase" | "keys";
  /** Whether reading would ask something, or fail for want of a key. */
  readonly locked: boolean;
  /** The unlocks that the caller can use. */
  readonly unlocks: readonly {
    readonly scope: "shell" | "global";
    readonly write: boolean;
    readonly expires: Date;
  }[];
  /** The programs that have the entries in memory, even if the vault is locked for the caller. */
  readonly heldOpenBy: readonly Watcher[];
  readonly sync: SyncState;
  /** When a sync last went through in this clone, if that is known. */
  readonly lastSync: Date | null;
}

/** The state of a vault that exists. */
export async function statusOf(path: string, caller: Caller): Promise<Status> {
  using access = new Access(path, { ...caller, person: undefined });
  // This comes first, since it brings an unlock that may write up to date.
  const state = await refresh(access);
  if (state === "missing") throw noVault(path);
  const locked = state === "locked";
  const sealed = (await SealedFile.read(path))!;
  const digest = await sealed.digest();
  const unlocks = (await Array.fromAsync(unlocksOf(path, caller)))
    .filter(({ label, grant }) => !locked && (label.digest === digest || grant.secrets))
    .map(({ label, grant }) => ({
      scope: label.scope as "shell" | "global",
      write: grant.secrets !== undefined,
      expires: new Date(label.expires),
    }));
  const clone = await Clone.around(path);
  const record = clone && await new RecordFile(clone.recordFolder, clone.name).read();
  return {
    encryptedTo: sealed.to.kind,
    locked,
    unlocks,
    heldOpenBy: await holdersOf(path, caller.stateFolder),
    sync: clone ? await syncState(clone, sealed, record) : "no-clone",
    lastSync: record?.lastSync ? new Date(record.lastSync) : null,
  };
}

async function syncState(
  clone: Clone,
  sealed: SealedFile,
  record?: VaultRecord,
): Promise<SyncState> {
  const { synced, files = [] } = record ?? {};
  const { bytes } = sealed;
  const blob = await clone.blobOf(bytes);
  if (blob === undefined) return "unknown";
  // The remote has a file that `git pull` brought, but no sync has checked it.
  if (synced && synced !== blob && !files.includes(await sealed.digest())) return "changed";
  const blobAt = async (name: string): Promise<string | undefined> =>
    await clone.blobIn(await clone.resolve(name));
  // Where pushes go to another remote than fetches come from, only that one has had the file.
  if (await clone.isPushed(bytes) || blob === await blobAt("@{push}")) return "synced";
  if (synced === blob) return "unpushed";
  return synced ?? await blobAt("@{upstream}") ? "changed" : "never";
}
