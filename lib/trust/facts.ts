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
  /** New secrets that another path's record requires, and that this vault was pushed without. */
  readonly waived: readonly string[];
  /** Whether a removal has arrived from elsewhere, and no save here has added a secret since. */
  readonly owesSecret?: boolean;
  /** The last file without a log that was saved here, and its recipients. */
  readonly written?: { readonly digest: string; readonly keys: readonly string[] };
  /** Digests of the latest files that tuck itself put in the vault's place, in a clone. */
  readonly files: readonly string[];
  /** The digest of the last synced file, or of the last that came from it by saves alone. */
  readonly latest?: string;
}

/**
 * The last vault that tuck encrypted in a clone, or else the first that it opened there. A pull can
 * replace the file before anything is on record, and this is then what the new one is checked by.
 */
export interface Baseline {
  /** Hashes of its secrets. */
  readonly secrets: readonly string[];
  readonly hasPassphrase: boolean;
  /** The keys that it is known to be encrypted to. */
  readonly keys: readonly string[];
  /** Its digest, if it does not name its keys, so that only a list can. */
  readonly digest?: string;
}

/** What this machine remembers that bears on one vault. */
export interface Memory {
  /** The records of the vault's own path. */
  readonly known: Knowledge;
  /** The records of every other path, some of which may be of the same vault. */
  readonly otherRecords: readonly Knowledge[];
  /** Whether the vault lies in a git clone, where a remote may have put any file. */
  readonly isInClone: boolean;
  readonly baseline?: Baseline;
  /** The other vaults that tuck has opened in this clone, and that have left their paths. */
  readonly vanished: readonly Pick<Baseline, "secrets" | "hasPassphrase">[];
  /** The digests of the copies that the last offer of `--trust-remote` was about, if any. */
  readonly refused?: readonly string[];
  /** The files of this vault's records, for a hint. */
  readonly recordPaths: readonly string[];
}

/** The person or program that runs the command. */
export interface CallerFacts {
  /** The public halves of their secret keys. */
  readonly ownKeys: readonly Key[];
  /** The keys in their list of recipients, `-R`. */
  readonly listed: readonly Key[];
  /** Whether that list lies in the vault's clone or another that tuck syncs, so that a remote may have written it. */
  readonly isListInClone: boolean;
  /** The library keeps no accepted keys from one run to the next. */
  readonly isLibrary: boolean;
}

/** What every decision knows. */
export interface Facts extends Memory {
  readonly caller: CallerFacts;
  /** The file in the vault's place. */
  readonly disk?: Copy;
  /**
   * What this machine has not saved a vault in before: the vault's path, or also the clone around
   * it. Outside a clone, a new path is both.
   */
  readonly firstUseOf?: "path" | "path-and-clone";
  /** For each question that the person has agreed to, by its id: the option that they chose. */
  readonly answers: ReadonlyMap<string, number>;
}

/** The flag of a sync: none, `--trust-remote` or `--overwrite-remote`. */
export type SyncMode = "check" | "trust" | "overwrite";

/** A version of the vault that git has. Opening one takes time, so a decision asks for that. */
export interface Stored {
  /**
   * Where git has it: on the remote; from the last sync; in the branch's commit, which the remote
   * may lack; earlier in the clone's past; or in the last commit that both sides have.
   */
  readonly place: "remote" | "synced" | "committed" | "unpushed" | "past" | "ancestor";
  readonly label: string;
  /** The SHA-256 of the file. It is not worked out for the ancestor. */
  readonly digest?: string;
  /** How far tuck has tried to open it: with what it holds, or also by asking the person. */
  readonly tried?: "quietly" | "asking";
  readonly copy?: Copy;
}

/** What a sync knows besides. */
export interface SyncFacts extends Facts {
  readonly mode: SyncMode;
  /** The versions in git, the latest first. With `--overwrite-remote` the remote's is left out. */
  readonly stored: readonly Stored[];
  /** Whether the remote's copy has changed since this clone last saw it. */
  readonly remoteHasMoved: boolean;
}
