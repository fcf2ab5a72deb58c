// What every kind of key offers. A kind is one file, and one line in key_kinds.ts.

import type { Header, Identity, Recipient } from "./age_file.ts";

/** How a protected key or a plugin talks to the person. */
export interface KeyDialog {
  /** Whether a person is there, so that a wrong answer can be asked for again. */
  interactive(): Promise<boolean>;
  /**
   * Asks with a mask. Returns the answer, followed by any other text that the same key presses
   * could have meant. `complaint` says what was wrong with the last answer, and must be shown.
   */
  secret(prompt: string, complaint?: string): Promise<string[]>;
  /** Asks in the open. */
  text(prompt: string): Promise<string>;
  /** Asks yes or no. */
  confirm(prompt: string): Promise<boolean>;
  /** Says something. */
  note(message: string): void;
  /** Aborts when the person gives up. */
  readonly signal?: AbortSignal;
}

/** Someone that a file can be encrypted to. */
export interface Addressee {
  /** The public key in its one spelling, without a comment. A plugin's identity may not tell it. */
  readonly text?: string;
  /** What followed the key on its line. */
  readonly comment?: string;
  /** The type of the one stanza that it puts in a header. A plugin's stanzas cannot be foretold. */
  readonly stanzaType?: string;
  /** Whether it stands up to a quantum computer. Of a plugin, that is not known beforehand. */
  readonly postQuantum?: boolean;
  /** What encrypts to it. No program runs until that is used. */
  recipient(dialog?: KeyDialog): string | Recipient;
}

/** A public key. */
export interface PublicKey extends Addressee {
  readonly text: string;
}

/** A secret key, or a protected file of them. */
export interface SecretKey {
  /** Opens a file. A protected key asks only if the file could be for it, and only once. */
  readonly identity: string | Identity;
  /** Asks now for its passphrase, if it has one. Until then `addressees` may tell nothing. */
  unlock?(): Promise<void>;
  /** Its public halves, or with `header` those that the file is for. This never asks. */
  addressees(header?: Header): Promise<Addressee[]>;
  /** The key as text that needs no passphrase; nothing while it is still locked. */
  unprotected(): string | undefined;
}
