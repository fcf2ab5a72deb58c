import type { KeyDialog } from "../age/mod.ts";

/** How the vault asks and tells whoever is using it. The library has nobody to ask. */
export interface Person extends KeyDialog {
  /**
   * Waits until this process may ask, on its terminal or in a dialog, and says whether it had to
   * wait. The tuck before it may have unlocked the vault meanwhile. The turn lasts until the
   * terminal is released or the command ends.
   */
  takeTurn(): Promise<boolean>;
  /** Asks for a passphrase, as `secret` does, but refuses an empty one. */
  passphrase(prompt: string, complaint?: string): Promise<string[]>;
  /** Asks for a passphrase that is being chosen. */
  newPassphrase(prompt: string): Promise<string>;
  /** Asks for one of the options, and gives its index. */
  choose(prompt: string, options: readonly string[]): Promise<number>;
  /** Waits for `work` with a sign of life. */
  wait<T>(label: string, work: Promise<T>): Promise<T>;
  /** Whether `error` says that a script gave no answer to a question. */
  gaveNoAnswer(error: unknown): boolean;
}

/** Where the passphrase and the keys come from, short of asking. */
export interface Credentials {
  /** The passphrase itself. */
  readonly passphrase?: string;
  /** A file whose first line is the passphrase. */
  readonly passphraseFile?: string;
  /** Secret keys, as text. */
  readonly identities?: readonly string[];
  /** Files of secret keys. */
  readonly identityFiles?: readonly string[];
  /** What answers a protected key or a plugin where there is no person. */
  readonly keyPassphrase?: string | ((prompt: string) => string | Promise<string>);
  /** Public keys, as text. */
  readonly recipients?: readonly string[];
  /** A file of public keys. */
  readonly recipientsFile?: string;
  /** scrypt's work factor for a new passphrase. */
  readonly workFactor?: number;
}

/** What opens a vault with no question asked. */
export interface Secrets {
  readonly passphrase?: string;
  readonly identities?: readonly string[];
}

/** What a program has for finding its unlocks. */
export interface Holder {
  /** The tokens of an unlocked shell, as TUCK_TOKEN has them. */
  readonly token?: string;
  /** Where this machine keeps its records. Without it, only the caller's keys are accepted. */
  readonly stateFolder?: string;
  /** Uses and renews no unlock, and so needs no access to the environment. */
  readonly ignoresUnlocks?: boolean;
}

/** Who is opening a vault. */
export interface Caller extends Credentials, Holder {
  /** Whom to ask for what the credentials lack. */
  readonly person?: Person;
  /** An answer that the person types also starts a global unlock for reading, of this length. */
  readonly unlockSeconds?: number;
}
