// What the folders above get of an open vault. Its passphrase, keys and file key stay inside.

import type { ParsedPublicKey } from "../age/mod.ts";
import type { EntryTable, MergeReport } from "../entries/mod.ts";
import { type Key, rosterOf, type SyncMode } from "../trust/mod.ts";
import { sidesOf } from "./conflict_markers.ts";
import { DEFAULT_WORK_FACTOR, Keyring } from "./keyring.ts";
import { addMembers, rekey, removeMembers } from "./members.ts";
import { mergeFile, type Remote, sumOf, takeIn, type TakenIn } from "./merging/merging.ts";
import type { Credentials } from "./person.ts";
import { SealedFile } from "./sealed_file.ts";
import type { Member } from "./types.ts";
import type { VaultFile } from "./vault_file.ts";

/** A vault that is open for changes. */
export class WritableVault {
  readonly #file: VaultFile;

  constructor(file: VaultFile) {
    this.#file = file;
  }

  /** False until the first save, for a new vault. */
  get exists(): boolean {
    return this.#file.opened !== undefined;
  }

  /** The entries as they were last read or saved. */
  get entries(): EntryTable {
    return this.#file.entries;
  }

  /** Why the file should not be relied on, and which records could not be written. */
  get warnings(): string[] {
    const { opened, gatherer } = this.#file;
    return [...opened?.warning ? [opened.warning] : [], ...gatherer.place.records.warnings];
  }

  /** Applies `change` to what is on disk now and saves the result, all under the lock. */
  update<T>(change: (entries: EntryTable) => T | Promise<T>): Promise<T> {
    return this.#file.update(change);
  }

  async members(): Promise<Member[]> {
    return rosterOf(await this.#file.gatherer.facts(this.#file.opened)).members;
  }

  /** Adds members, and returns those that are new or newly named. `source` is their file, if any. */
  addMembers(keys: readonly ParsedPublicKey[], name?: string, source?: string): Promise<Key[]> {
    return addMembers(this.#file, keys, name, source);
  }

  /** Removes the members with these names or keys. */
  removeMembers(wanted: readonly string[]): Promise<Member[]> {
    return removeMembers(this.#file, wanted);
  }

  /** Encrypts the vault to other credentials, and goes on with those. */
  async rekey(credentials: Credentials): Promise<void> {
    const keyring = new Keyring(credentials);
    const { passphrase, workFactor = DEFAULT_WORK_FACTOR } = credentials;
    await rekey(
      this.#file,
      passphrase ? { kind: "passphrase", passphrase, workFactor } : await keyring.toAllKeys(),
    );
    this.#file.gatherer.keyring = keyring;
  }

  /** Merges a file, which messages call `label`: both versions, if git left it in conflict. */
  async merge(bytes: Uint8Array, label: string): Promise<MergeReport> {
    const reports: MergeReport[] = [];
    for (const side of sidesOf(bytes) ?? [bytes]) {
      reports.push(await mergeFile(this.#file, await SealedFile.from(side, label)));
    }
    return reports.reduce(sumOf);
  }

  /** Merges the remote's copy. Nothing if neither side has a vault. */
  takeIn(remote: Remote, mode: SyncMode): Promise<TakenIn | undefined> {
    return takeIn(this.#file, remote, mode);
  }

  /** The path that the vault had in its clone, if it has moved since the last sync. */
  async movedFrom(): Promise<string | undefined> {
    const { gatherer, opened } = this.#file;
    await gatherer.memory(opened);
    return gatherer.place.records.ofClone?.movedFrom;
  }
}
