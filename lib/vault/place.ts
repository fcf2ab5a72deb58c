// Where a vault is kept: its file, this machine's records of it, and the clone around it. Gathering
// and saving reach all three through one interface, so that they also run on a place in memory.

import { fileError, fileHolds } from "../base/mod.ts";
import { Clone } from "./clone.ts";
import { lockFolderOf } from "./disk/folder_lock.ts";
import { checkNoTrackedLink, isInReach } from "./links.ts";
import { RecordFile } from "./records/record_file.ts";
import { Records } from "./records/records.ts";
import { followLinks, realPlace, replaceFile } from "./disk/safe_save.ts";
import { SealedFile } from "./sealed_file.ts";

/** The place of one vault. */
export interface Place {
  readonly path: string;
  readonly records: Records;
  readonly clone?: Pick<Clone, "read" | "keep" | "isPushed" | "latestBlobs" | "pastBlobs">;
  /** Looks for a clone again, which may have been made around a vault that is open. */
  findClone(): Promise<void>;
  /** The vault's file; nothing if there is none. */
  read(): Promise<SealedFile | undefined>;
  /** Whether the vault's file has exactly these bytes. */
  holds(bytes: Uint8Array): Promise<boolean>;
  /** Waits for the right to replace the vault's file. */
  lock(signal?: AbortSignal): Promise<Lock>;
  /** Whether the remote can choose what another file holds. */
  isInClone(path: string): Promise<boolean>;
}

/** The right to replace a vault's file, until disposal. */
export interface Lock extends Disposable {
  replace(bytes: Uint8Array): Promise<void>;
}

/** The place of the vault at `path`. The library has no `stateFolder`. */
export async function placeOnDisk(path: string, stateFolder?: string): Promise<Place> {
  const real = await realPlace(path);
  const records = new Records(
    stateFolder === undefined ? undefined : new RecordFile(stateFolder, real),
  );
  let clone: Clone | undefined;
  const explained = <T>(step: Promise<T>): Promise<T> =>
    step.catch((error) => Promise.reject(fileError(`cannot save ${path}`, error)));
  return {
    path,
    records,
    get clone() {
      return clone;
    },
    async findClone() {
      const found = clone ? undefined : clone = await Clone.holding(real);
      if (!found) return;
      const main = await found.mainRecordFolder();
      records.addClone(
        new RecordFile(found.recordFolder, found.name),
        (name) => found.hasFile(name),
        main === undefined ? undefined : new RecordFile(main, found.name),
      );
    },
    read: () => readVault(path),
    holds: (bytes) => fileHolds(path, bytes),
    async lock(signal) {
      await checkNoTrackedLink(path);
      const target = await explained(followLinks(path));
      const lock = await explained(lockFolderOf(target, signal));
      return { ...lock, replace: (bytes) => explained(replaceFile(target, bytes)) };
    },
    isInClone: (other) => isInReach(other, clone),
  };
}

/** The vault's file; nothing if there is none. */
export async function readVault(path: string): Promise<SealedFile | undefined> {
  await checkNoTrackedLink(path);
  return await SealedFile.read(path);
}
