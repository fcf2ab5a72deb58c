/**
 * An entry's text fields. `password`, `username`, `url`, `otp`, `notes` and `title` have a meaning
 * to tuck; any other name is yours.
 */
export type Fields = Readonly<Record<string, string>>;

/** An entry as it is now. */
export interface Entry {
  /** The name that it answers to, with `~2`, `~3` where a name repeats. */
  readonly name: string;
  /** Its fields. A plain line has `password` alone. */
  readonly fields: Fields;
  /** When it last changed. A plain line has no date. */
  readonly updated?: Date;
}

/** An entry as it once was. */
export interface Version extends Entry {
  /** Whether the entry was removed at that time. */
  readonly removed: boolean;
}

/** Fields with the time at which they were set. */
export interface DatedFields {
  /** All the fields at that time. */
  readonly fields: Fields;
  /** When they were set. */
  readonly updated?: Date;
}

/** The past of an entry that began somewhere else. */
export interface AddOptions {
  /** When the entry last changed. The default, and the latest possible, is now. */
  updated?: Date;
  /** Its earlier versions, oldest first. */
  history?: readonly DatedFields[];
}

/** A view of a vault's entries. Names compare in NFC. */
export interface ReadonlyEntries {
  /** The names, in the vault's order. Removed entries and lines without a name are left out. */
  names(): string[];
  /** The entry with exactly this name. */
  get(name: string): Entry | undefined;
  /** Every entry that `names` lists, in the same order. */
  list(): Entry[];
  /** The names of removed entries, which `history` and `restore` still know. */
  removedNames(): string[];
  /**
   * The earlier versions of an entry, removed or not, latest first.
   *
   * @throws {NotFoundError} for an unknown name.
   */
  history(name: string): Version[];
  /** The lines that have no name part. Each may be a bare secret, so never list them. */
  unnamed(): string[];
  /** One sentence for each line that is kept but cannot be read, such as one by a later tuck. */
  warnings(): string[];
  /** The vault's plaintext, exactly as `age -d` prints it. */
  plaintext(): Uint8Array;
}

/** The entries inside {@linkcode Vault.update}. Each change keeps the old value in the history. */
export interface Entries extends ReadonlyEntries {
  /** Adds a record, and refuses a name in use. */
  add(name: string, fields: Fields, options?: AddOptions): void;
  /** Sets these fields and keeps the others; `null` unsets one. Adds the entry if it is new. */
  set(name: string, fields: Readonly<Record<string, string | null>>): void;
  /** Adds one line of plaintext exactly as given. It holds no line feed. */
  append(line: string | Uint8Array): void;
  /** Renames an entry, and refuses a name in use. */
  rename(name: string, newName: string): void;
  /**
   * Removes an entry.
   *
   * @returns the name under which `restore` brings it back. It differs where a name repeats.
   */
  remove(name: string): string;
  /** Forgets an entry, removed or not, with all its history. This cannot be undone. */
  purge(name: string): void;
  /**
   * Brings back the name and fields of `history(name)[version - 1]`. Without a version, it undoes
   * the entry's removal or else its last change. Restoring is itself a change.
   *
   * @returns the name that the entry answers to afterwards.
   */
  restore(name: string, version?: number): string;
  /** Takes in every change from another copy of the vault, which stays as it is. */
  merge(other: ReadonlyEntries): MergeReport;
}

/** Something that both copies changed. The newer value won, and the other is in the history. */
export interface Conflict {
  /** The entry's name after the merge. */
  readonly name: string;
  /**
   * `field`: both set `field`. `name`: both renamed it. `removal`: one removed it and the other
   * changed it. `duplicate`: another entry has the same name, so this one answers to `name~2`.
   */
  readonly kind: "field" | "name" | "removal" | "duplicate";
  /** The field, where `kind` is `field`. */
  readonly field?: string;
}

/** What a merge did. */
export interface MergeReport {
  /** How many entries and other lines came in. */
  readonly added: number;
  /** How many entries took in changes. */
  readonly changed: number;
  /** How many entries the other copy had removed or purged. */
  readonly removed: number;
  /** What both copies changed. */
  readonly conflicts: readonly Conflict[];
}
