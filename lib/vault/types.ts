import type { Entries, EntryTable, ReadonlyEntries } from "../entries/mod.ts";

/** What a vault is encrypted to: a passphrase, or age keys. */
export interface VaultOptions {
  /** The passphrase, used exactly as given. */
  passphrase?: string;
  /**
   * Secret keys, each the text of a file that `age -i` takes: age's own, SSH, a plugin's, or one of
   * those armored by `age -p`. A save is encrypted to those that opened the file.
   */
  identities?: readonly string[];
  /**
   * The passphrase of a protected identity. A function is called with each question, and only when
   * a key needs it; it also gets a plugin's questions, such as for a PIN.
   */
  keyPassphrase?: string | ((prompt: string) => string | Promise<string>);
  /** Further public keys, each `age1…` or `ssh-…`, that a save is encrypted to. */
  recipients?: readonly string[];
  /** scrypt's work factor for a new vault or `rekey`, from 1 to 22. The default is 18. */
  workFactor?: number;
}

/** A key that can open a vault. */
export interface Member {
  /** What it was added as, or else its comment. */
  readonly name?: string;
  /** The public key. */
  readonly key: string;
  /** When it was added, by the clock of whoever added it. */
  readonly since?: Date;
  /** Whether the caller has accepted it. Until all are accepted, nothing is saved. */
  readonly accepted: boolean;
}

/** An open vault. It shows the file as it was last read or saved, and holds no lock or handle. */
export interface Vault extends ReadonlyEntries {
  /** The path that it was opened with. */
  readonly path: string;
  /**
   * Takes the lock, reads the file again if it has changed, runs `change` and saves. If `change`
   * throws or changes nothing, the file stays as it is. Other writers wait meanwhile, so do not
   * wait for a person in it.
   *
   * @returns what `change` returned.
   */
  update<T>(change: (entries: Entries) => T | Promise<T>): Promise<T>;
  /**
   * A sentence for each line that tuck cannot read, for a file that a save would refuse, and for a
   * record of the vault that could not be written.
   */
  warnings(): string[];
  /** Encrypts the vault to another passphrase or other keys, and to nothing else. */
  rekey(options: VaultOptions): Promise<void>;
  /** Who can open it; nobody if it has a passphrase. */
  members(): Promise<Member[]>;
  /**
   * Lets a public key open it. When the vault is next opened, list that key in `recipients`: the
   * library encrypts only to keys that its caller names.
   */
  addMember(key: string, options?: { name?: string }): Promise<void>;
  /**
   * Removes the member with this name or key, who can still open every older copy.
   *
   * @throws {NotFoundError} if there is no such member.
   */
  removeMember(nameOrKey: string): Promise<void>;
}

/** The unlock that opened a vault. */
export interface UnlockRef {
  /** Its file. */
  readonly path: string;
  readonly isGlobal: boolean;
}

/** A vault as it was at one moment. Nothing changes it; a later read gives another. */
export interface Snapshot {
  readonly entries: EntryTable;
  /** The file that the entries came from. */
  readonly bytes: Uint8Array;
  /** Why they should not be relied on, if this machine's record says so. */
  readonly warning?: string;
  readonly unlock?: UnlockRef;
}

/** What the folders above get of a vault that is open for changes. Its keys stay inside. */
export interface WritableVault {
  readonly path: string;
  /** The vault as it was last read or saved; nothing until the first save, for a new one. */
  readonly snapshot?: Snapshot;
  /** The snapshot's entries, or none. */
  readonly entries: EntryTable;
  /** Applies `change` to what is on disk now and saves the result, all under the lock. */
  update<T>(change: (entries: EntryTable) => T | Promise<T>): Promise<T>;
}
