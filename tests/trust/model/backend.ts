// What the model needs of a world to run in: in memory, or real files and git.

import type { AccessLog, EntryTable } from "../../../lib/entries/mod.ts";
import type { Entries } from "../../../mod.ts";

export type KeyPair = { identity: string; recipient: string };
export type Credential = { passphrase: string } | KeyPair;
export type Mode = "check" | "trust" | "overwrite";

/** One version of the vault's file. The same bytes are the same object. */
export interface File {
  readonly entries: EntryTable;
  readonly log?: AccessLog;
  opensWith(credential: Credential): Promise<boolean>;
}

export interface SyncOptions {
  mode?: Mode;
  /** Through `syncVault`, with this credential and these recipients, and no machine's record. */
  library?: { credential: Credential; recipients: string[] };
  /** With -R naming the list in the clone, if there is one. */
  withList?: boolean;
  /** Runs once, between the commit and the push. */
  beforePush?: () => Promise<unknown>;
}

/** A machine's commands, as a script runs them. Each throws a TuckError if tuck refuses. */
export interface Machine {
  /** Its secret keys. It can also give every honest passphrase. */
  keys: KeyPair[];
  /** Opens the vault, as `get` does. */
  read(): Promise<unknown>;
  edit(change: (entries: Entries) => void, ifNew: Credential): Promise<unknown>;
  sync(options: SyncOptions): Promise<unknown>;
  merge(file: File): Promise<unknown>;
  /** To these keys, or with none to the latest passphrase. */
  passwd(recipients: string[]): Promise<unknown>;
  addMember(recipient: string): Promise<unknown>;
  removeMember(recipient: string): Promise<unknown>;
  accept(recipient: string): Promise<unknown>;

  disk(): Promise<File | undefined>;
  put(file: File | undefined): void;
  /** Whether a sync has kept this file under another name. */
  hasKept(file: File): boolean;
  /** `git pull`, by force, unless the file on disk has changes. */
  pull(): void;
  renameFolder(): void;
  /** All that a later command could go by, to compare before and after a refusal. */
  state(): unknown;
  /** Only on real git: `git mv` to the name that the remote is to have. */
  move?(): void;
  /** Only on real git: changes and syncs another vault, in this clone or in a worktree of it. */
  syncOtherVault?(inWorktree: boolean): Promise<unknown>;
}

export interface Backend {
  newKey(index: number): Promise<KeyPair>;
  newMachine(index: number): Machine;
  /** The vault in each of the remote's commits, the oldest first. */
  commits(): Promise<(File | undefined)[]>;
  /** Encrypts these entries, as anyone can. */
  write(entries: EntryTable, to: Credential[]): Promise<File>;
  /** The host commits a file; or, with none, starts a history without a vault. */
  show(file: File | undefined): void;
  /** The host goes back to one of `commits`. */
  rollBack(index: number): void;
  /** The host puts a key into the list of recipients in the clone. */
  list(recipient: string): void;
  /** Only on real git: the vault is to get another name. */
  rename?(): void;
}

/** Every credential there is, the latest first, which the model fills and a backend reads. */
export interface Secrets {
  passphrases: { passphrase: string }[];
  keys: KeyPair[];
}

/** The person of a script that can give every passphrase, and answers no other question. */
export function scriptWith(secrets: Secrets) {
  const passphrases = () => Promise.resolve(secrets.passphrases.map((one) => one.passphrase));
  return {
    interactive: () => Promise.resolve(false),
    passphrase: passphrases,
    newPassphrase: async () => (await passphrases())[0],
    wait: (_: string, work: Promise<unknown>) => work,
    takeTurn: () => Promise.resolve(false),
    gaveNoAnswer: () => false,
    note() {},
  };
}
