import {
  type Header,
  type Identity,
  isIdentity,
  isRecipient,
  passphraseIdentity,
  passphraseRecipient,
  type Recipient,
  recipientOf,
  type Scrypt,
  unwrapFileKey,
} from "../age/mod.ts";
import {
  LimitError,
  longerThan,
  MAX_PASSPHRASE_LENGTH,
  MAX_WORK_FACTOR,
  TuckError,
  WrongKeyError,
} from "../base/mod.ts";
import type { SealedFile } from "./sealed_file.ts";
import type { VaultOptions } from "./types.ts";

/** age's own default. */
export const DEFAULT_WORK_FACTOR = 18;

/** The passphrase or the keys that open a vault, and that its next save is encrypted to. */
export class Keyring {
  readonly #passphrase?: string;
  readonly #identities: readonly string[];
  readonly #recipients: readonly string[];
  readonly #workFactor?: number;
  #prepared?: { workFactor: number; recipient: Promise<Recipient | undefined> };

  constructor({ passphrase, identities = [], recipients = [], workFactor }: VaultOptions) {
    if ((passphrase === undefined) === (identities.length + recipients.length === 0)) {
      throw new TuckError("a vault takes either a passphrase or age keys");
    }
    if (passphrase !== undefined) checkPassphrase(passphrase);
    if (workFactor !== undefined) checkWorkFactor(workFactor);
    if (!identities.every(isIdentity)) throw new TuckError("an identity is not an age secret key");
    if (!recipients.every(isRecipient)) throw new TuckError("a recipient is not an age public key");
    this.#passphrase = passphrase;
    this.#identities = [...identities];
    this.#recipients = [...recipients];
    this.#workFactor = workFactor;
  }

  identities(scrypt: Scrypt): readonly (string | Identity)[] {
    return this.#passphrase === undefined
      ? this.#identities
      : [passphraseIdentity(this.#passphrase, scrypt)];
  }

  /** Says why this keyring did not open `file`. */
  refusal({ label, workFactor }: SealedFile): WrongKeyError {
    const hasPassphrase = this.#passphrase !== undefined;
    if (workFactor === undefined) {
      return this.#identities.length === 0 ? needsKey(label) : new WrongKeyError(
        `none of the keys opens ${label}`,
        { hint: "it is encrypted to another key; check the identity file" },
      );
    }
    return hasPassphrase
      ? new WrongKeyError(`wrong passphrase for ${label}`, {
        hint: "check Caps Lock and the keyboard layout; spaces count too",
      })
      : new WrongKeyError(`${label} is encrypted to a passphrase, not to keys`, {
        hint: "leave out --identity and TUCK_IDENTITY; `tuck passwd` moves a vault to keys",
      });
  }

  /** Starts deriving the key for the save that replaces `previous`. */
  prepare(previous: SealedFile | undefined, scrypt: Scrypt): void {
    const workFactor = this.#workFactorAfter(previous);
    if (this.#passphrase === undefined || this.#prepared?.workFactor === workFactor) return;
    // A failure shows when the save derives the key again.
    const recipient = passphraseRecipient(this.#passphrase, workFactor, scrypt)
      .catch(() => undefined);
    this.#prepared = { workFactor, recipient };
  }

  /** Resolves once a prepared key is ready, so that no lock is held while it is derived. */
  async ready(): Promise<void> {
    await this.#prepared?.recipient;
  }

  /** Whom the save that replaces `previous` is encrypted to. */
  async recipients(
    previous: SealedFile | undefined,
    scrypt: Scrypt,
  ): Promise<(string | Recipient)[]> {
    if (this.#passphrase === undefined) return await this.#publicKeys(previous?.header);
    const workFactor = this.#workFactorAfter(previous);
    const prepared = this.#prepared;
    this.#prepared = undefined;
    const recipient = prepared?.workFactor === workFactor ? await prepared.recipient : undefined;
    return [recipient ?? await passphraseRecipient(this.#passphrase, workFactor, scrypt)];
  }

  #workFactorAfter(previous: SealedFile | undefined): number {
    return previous?.workFactor ?? this.#workFactor ?? DEFAULT_WORK_FACTOR;
  }

  async #publicKeys(header: Header | undefined): Promise<string[]> {
    const keys = new Set(this.#recipients);
    for (const identity of this.#identities) {
      // An identity file may hold keys for other purposes, which a save must not let in.
      if (!header || await unwrapFileKey(header.bytes, [identity])) {
        keys.add(await recipientOf(identity));
      }
    }
    return [...keys];
  }
}

/** The error for a file that is encrypted to keys when no key was given. */
export function needsKey(label: string): WrongKeyError {
  return new WrongKeyError(`${label} is encrypted to keys, not to a passphrase`, {
    hint: "name your key file with --identity FILE or TUCK_IDENTITY",
  });
}

/**
 * Refuses a save whose header has fewer stanzas of some type than the one it replaces. A stanza
 * does not say whose it is, so counting is all that can be done for other people's keys.
 */
export function checkNobodyDropped(before: SealedFile, after: SealedFile): void {
  const spare = after.header.stanzas.map(({ args }) => args[0]);
  const dropped = before.header.stanzas.filter(({ args: [type] }) => {
    // Some age programs add a random stanza that belongs to nobody.
    if (type.endsWith("-grease")) return false;
    const match = spare.indexOf(type);
    if (match >= 0) spare.splice(match, 1);
    return match < 0;
  });
  if (dropped.length === 0) return;
  const others = dropped.length === 1 ? "1 other recipient" : `${dropped.length} other recipients`;
  throw new TuckError(`saving would lock out ${others} of ${before.label}`, {
    hint: "list every public key in --recipients-file FILE; `tuck passwd` drops one on purpose",
  });
}

function checkPassphrase(passphrase: string): void {
  if (passphrase === "") throw new TuckError("the passphrase is empty");
  if (longerThan(passphrase, MAX_PASSPHRASE_LENGTH)) {
    throw new LimitError("the passphrase is longer than the limit of 4,096 characters");
  }
}

function checkWorkFactor(workFactor: number): void {
  if (Number.isInteger(workFactor) && workFactor >= 1 && workFactor <= MAX_WORK_FACTOR) return;
  throw new LimitError(
    `the work factor is a whole number from 1 to the limit of ${MAX_WORK_FACTOR}`,
  );
}
