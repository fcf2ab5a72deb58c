// What a decision is made from.

import type { AccessLog, EntryTable } from "../entries/mod.ts";

/** A public key. */
export interface Key {
  /** A plugin's identity file may not state its public key. */
  readonly text?: string;
  readonly comment?: string;
  /** The type of its stanza in an age header; not known beforehand for a plugin. */
  readonly stanzaType?: string;
}

/** Encryption to a passphrase. */
export interface ToPassphrase {
  readonly kind: "passphrase";
  readonly passphrase: string;
  readonly workFactor: number;
}

/** What a save is encrypted to. */
export type Encryption =
  | ToPassphrase
  | { readonly kind: "keys"; readonly recipients: readonly Key[] };

/** The age header of a file with keys. It has one stanza for each recipient, and names none. */
export interface KeysHeader {
  readonly kind: "keys";
  readonly stanzaTypes: readonly string[];
  /** The caller's own keys that open the file. */
  readonly ownKeys: readonly Key[];
  /** If this machine wrote this very file, and it has no log: the keys that it was written to. */
  readonly writtenTo: readonly Key[];
}

/** One version of the vault's file, which the caller's passphrase or keys have opened. */
export interface Copy {
  /** What messages call it. */
  readonly label: string;
  /** The SHA-256 of the file. */
  readonly digest: string;
  readonly header: ToPassphrase | KeysHeader;
  readonly entries: EntryTable;
  /** The access log inside it: the vault's secrets, and every change of members or passphrase. */
  readonly log?: AccessLog;
  /** Whether git has this very file, or might. If so, it may have come from the remote. */
  readonly isInGit: boolean;
}

/** What this machine has recorded about the vault. It holds hashes, never a secret. */
export interface Knowledge {
  /** The keys that the person has let in. */
  readonly accepted: readonly string[];
  /** The logs that were believed here, with hashed secrets. Unrelated logs are kept apart. */
  readonly logs: readonly AccessLog[];
  /** Hashes of the secrets that the remote has shown. A copy needs one of them. */
  readonly shown: readonly string[];
  /** Those of them that came with a removal or a new passphrase. A copy needs all of them. */
  readonly required: readonly string[];
  /** The last file without a log that was saved here, and its recipients. */
  readonly written?: { readonly digest: string; readonly keys: readonly string[] };
  /** Digests of the latest files that tuck itself put in the vault's place, in a clone. */
  readonly files: readonly string[];
  /** The last of those that came from the last sync by saves alone, and so has lost nothing. */
  readonly latest?: string;
}

/** The person or program that runs the command. */
export interface Caller {
  /** The public halves of their secret keys. */
  readonly ownKeys: readonly Key[];
  /** The keys in their list of recipients, `-R`. */
  readonly listed: readonly Key[];
  /**
   * The listed keys that are in a version of that file from the remote, whose host may have added
   * them.
   */
  readonly listedByRemote: readonly string[];
  /** Only at first use: those of them that the list already had when this clone was made. */
  readonly listedAtClone?: readonly string[];
  /** The library keeps no accepted keys from one run to the next. */
  readonly isLibrary: boolean;
}

/** What every decision knows. */
export interface Facts {
  readonly known: Knowledge;
  readonly caller: Caller;
  /** The file in the vault's place. */
  readonly disk?: Copy;
  /**
   * Stands in for the record at first use or while no log is on record, if git has replaced the
   * vault: the last one that this clone committed itself, or else its first. It is "passphrase" if
   * it has one, which is not asked.
   */
  readonly beforePulls?: Copy | "passphrase";
  /** Only at first use, when this path has no record yet: the records of all other paths. */
  readonly otherRecords?: readonly Knowledge[];
  /** The files of this vault's records, for a hint. */
  readonly recordPaths: readonly string[];
  /** For each question that the person has agreed to, by its id: the option that they chose. */
  readonly answers: ReadonlyMap<string, number>;
}

/** The flag of a sync: none, `--trust-remote` or `--overwrite-remote`. */
export type SyncMode = "check" | "trust" | "overwrite";

/** What a sync knows besides. */
export interface SyncFacts extends Facts {
  readonly mode: SyncMode;
  /** The remote's copy; nothing if it has none, or with `--overwrite-remote`. */
  readonly remote?: Copy;
  /**
   * The label of a remote copy that no longer opens, but that the vault is known to hold all of.
   */
  readonly superseded?: string;
  /** Whether the remote's copy has changed since the last commit that this clone shares with it. */
  readonly remoteHasMoved: boolean;
  /** The copy in that commit. Only a record that was edited by hand needs it. */
  readonly ancestor?: Copy;
  /** Copies from this clone's own past that the file on disk may lack, the latest first. */
  readonly earlier: readonly Copy[];
}
