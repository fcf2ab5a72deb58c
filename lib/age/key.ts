// The interfaces that every kind of key implements. key_kinds.ts recognises the kinds.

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
  /** Asks without a mask. */
  text(prompt: string): Promise<string>;
  /** Asks yes or no. */
  confirm(prompt: string): Promise<boolean>;
  /** Shows a message. */
  note(message: string): void;
  /** What to advise after a wrong answer, if the answer was not typed and so is no typing error. */
  readonly wrongAnswerHint?: string;
  /** Aborts when the person gives up. */
  readonly signal?: AbortSignal;
}

/** A public key: what a file can be encrypted to. */
export interface PublicKey {
  /** The public key in canonical form, without a comment. A plugin's identity may not reveal it. */
  readonly text?: string;
  /** What followed the key on its line. */
  readonly comment?: string;
  /** The type of the stanza that it adds to a header. Unknown for a plugin. */
  readonly stanzaType?: string;
  /** Whether it resists a quantum computer. Unknown for a plugin. */
  readonly postQuantum?: boolean;
  /** What `encrypt` takes. A plugin's program is not run until then. */
  recipient(dialog?: KeyDialog): string | Recipient;
}

/** A public key that was read from its text. */
export interface ParsedPublicKey extends PublicKey {
  readonly text: string;
}

/** A secret key, or a protected file of them. */
export interface SecretKey {
  /** A protected key asks for its passphrase only if a file could be for it, and only once. */
  readonly identity: string | Identity;
  /** Asks now for its passphrase, if it has one. Until then `publicKeys` may tell nothing. */
  unlock?(): Promise<void>;
  /** Its public keys; with `header`, only those that the file is encrypted to. This never asks. */
  publicKeys(header?: Header): Promise<PublicKey[]>;
  /**
   * The key as text that needs no passphrase. Undefined until a protected key has been unlocked.
   */
  unprotected(): string | undefined;
}
