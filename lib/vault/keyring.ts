import {
  asksOf,
  encrypt,
  givenDialog,
  type Header,
  type ParsedPublicKey,
  parsePublicKey,
  parseSecretKey,
  passphraseIdentity,
  passphraseRecipient,
  type PublicKey,
  readIdentities,
  readPassphraseFile,
  readRecipients,
  type Recipient,
  Scrypt,
  type SecretKey,
} from "../age/mod.ts";
import {
  askWithRetries,
  equalBytes,
  LimitError,
  longerThan,
  MAX_PASSPHRASE_LENGTH,
  MAX_WORK_FACTOR,
  TuckError,
  WrongAnswer,
  WrongKeyError,
} from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import type { Encryption, ToPassphrase } from "../trust/mod.ts";
import type { Access } from "./access.ts";
import type { Credentials, Person, Secrets } from "./person.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** The keyring of a caller. It is made at the first need, and from then on remembers. */
export function keyringOf(access: Access): Keyring {
  const { caller } = access;
  return (access.keyring ??= new Keyring(caller, caller.person)) as Keyring;
}

/** age's own default. */
export const DEFAULT_WORK_FACTOR = 18;

/** The caller's passphrase and keys, each read or asked for when a file first needs it. */
export class Keyring implements Disposable {
  readonly #given: Credentials;
  readonly #person?: Person;
  readonly #scrypt = new Scrypt();
  /** The passphrases that have opened or sealed a file, the latest first. */
  #proven: string[] = [];
  #givenPassphrase?: Promise<string | undefined>;
  #secretKeys?: Promise<SecretKey[]>;
  /** The keys that an unlocked shell holds, which come before any that would ask. */
  #held: SecretKey[] = [];
  #listed?: Promise<ParsedPublicKey[]>;
  /** What opened the last file, so that a change after a read needs no second scrypt or touch. */
  #last?: Pick<OpenedFile, "fileKey" | "passphrase"> & { readonly header: Uint8Array };
  #prepared?: Omit<ToPassphrase, "kind"> & { recipient: Promise<Recipient | undefined> };

  constructor(given: Credentials, person?: Person) {
    if (given.workFactor !== undefined) checkWorkFactor(given.workFactor);
    this.#given = given;
    this.#person = person;
  }

  /** Whether the caller named any secret key. */
  get hasSecretKeys(): boolean {
    const { identities, identityFiles } = this.#given;
    return Boolean(identities?.length || identityFiles?.length || this.#held.length);
  }

  /** Whether the caller listed any public key. */
  get hasListed(): boolean {
    return Boolean(this.#given.recipients?.length || this.#given.recipientsFile);
  }

  /** The file in which the caller listed public keys. */
  get listPath(): string | undefined {
    return this.#given.recipientsFile;
  }

  /** The work factor that the caller chose. */
  get workFactor(): number | undefined {
    return this.#given.workFactor;
  }

  /** The passphrase that the caller gave unasked. A pipe can be read only once, so it is kept. */
  givenPassphrase(): Promise<string | undefined> {
    const { passphrase, passphraseFile } = this.#given;
    return this.#givenPassphrase ??=
      (passphraseFile ? readPassphraseFile(passphraseFile) : Promise.resolve(passphrase))
        .then((text) => text === undefined ? undefined : checkPassphrase(text));
  }

  async secretKeys(): Promise<SecretKey[]> {
    this.#secretKeys ??= (async () => {
      const keys: SecretKey[] = [];
      const { keyPassphrase } = this.#given;
      const dialog = keyPassphrase === undefined ? this.#person : givenDialog(keyPassphrase);
      for (const text of this.#given.identities ?? []) {
        keys.push(await parseSecretKey(text, dialog) ?? invalid("an identity", "secret"));
      }
      for (const path of this.#given.identityFiles ?? []) {
        keys.push(...await readIdentities(path, dialog));
      }
      return keys;
    })();
    return [...this.#held, ...await this.#secretKeys];
  }

  /** The public halves of the caller's keys; with `header`, of those that it is for. */
  async ownKeys(header?: Header): Promise<PublicKey[]> {
    const keys = await this.secretKeys();
    return (await Promise.all(keys.map((key) => key.publicKeys(header)))).flat();
  }

  /** What opened `file`, for an unlocked shell to hold. */
  async secretsOf({ passphrase, sealed }: OpenedFile): Promise<Secrets> {
    if (passphrase !== undefined) return { passphrase };
    const identities = new Set<string>();
    for (const key of await this.secretKeys()) {
      const text = key.unprotected();
      if (text && (await key.publicKeys(sealed.header)).length > 0) identities.add(text);
    }
    return { identities: [...identities] };
  }

  /** Takes what an unlocked shell holds, in place of any keys that it held before. */
  async hold({ passphrase, identities = [] }: Secrets): Promise<void> {
    if (passphrase !== undefined) this.prove(passphrase);
    const keys = await Promise.all(identities.map((text) => parseSecretKey(text, this.#person)));
    this.#held = keys.filter((key) => key !== undefined);
  }

  /** Encryption to the caller's own keys and the listed ones. A protected key asks now. */
  async toAllKeys(): Promise<Encryption> {
    for (const key of await this.secretKeys()) await key.unlock?.();
    const all = [...await this.listed(), ...await this.ownKeys()];
    return { kind: "keys", recipients: [...new Map(all.map((k) => [k.text ?? k, k])).values()] };
  }

  /** The public keys that the caller listed. */
  listed(): Promise<ParsedPublicKey[]> {
    return this.#listed ??= (async () => {
      const { recipients = [], recipientsFile } = this.#given;
      const warn = this.#person?.note.bind(this.#person);
      const keys = recipientsFile ? await readRecipients(recipientsFile, warn) : [];
      for (const text of recipients) {
        keys.push(await parsePublicKey(text) ?? invalid("a recipient", "public"));
      }
      return keys;
    })();
  }

  /** Whether trying one of the caller's keys may ask for its passphrase or PIN. */
  async hasKeyThatAsks(): Promise<boolean> {
    return (await this.secretKeys()).some(({ identity }) => asksOf(identity));
  }

  /**
   * Opens a file without asking for a vault's passphrase; nothing if that is not enough.
   *
   * @param quietly Leaves out the keys that may ask a question of their own.
   */
  async tryOpen(sealed: SealedFile, quietly = false): Promise<OpenedFile | undefined> {
    if (this.#last && equalBytes(this.#last.header, sealed.header.bytes)) {
      const { fileKey, passphrase } = this.#last;
      return { ...await sealed.openWithFileKey(fileKey), passphrase };
    }
    if (sealed.to.kind === "keys") {
      if (!this.hasSecretKeys) return undefined;
      const identities = (await this.secretKeys()).map(({ identity }) => identity);
      const opened = await sealed.open(identities.filter((one) => !quietly || !asksOf(one)));
      return opened && this.#remember(opened);
    }
    const given = await this.givenPassphrase();
    return await this.#tryPassphrases(sealed, [...this.#proven, ...given ? [given] : []]);
  }

  /** Opens a file by asking for its passphrase: three times on a terminal, once on a pipe. */
  async openByAsking(sealed: SealedFile, prompt: string): Promise<OpenedFile> {
    const person = this.#person;
    if (!person || sealed.to.kind === "keys") throw this.refusal(sealed);
    if (await person.interactive()) await this.warm(sealed.to.workFactor);
    return await askWithRetries(() => person.interactive(), async (complaint) => {
      return await this.#tryPassphrases(sealed, await person.passphrase(prompt, complaint)) ??
        new WrongAnswer("wrong passphrase", wrongPassphrase(sealed.label, person.wrongAnswerHint));
    });
  }

  /** Says why `tryOpen` did not open a file. */
  refusal({ label, to }: SealedFile): WrongKeyError {
    if (to.kind === "keys") {
      return this.hasSecretKeys
        ? new WrongKeyError(`none of the keys opens ${label}`, {
          hint: "it is encrypted to another key; check the identity file",
        })
        : new WrongKeyError(`${label} is encrypted to keys, not to a passphrase`, {
          hint: "name your key file with --identity FILE or TUCK_IDENTITY",
        });
    }
    const { passphrase, passphraseFile } = this.#given;
    if (passphrase || passphraseFile || this.#proven.length > 0) return wrongPassphrase(label);
    return new WrongKeyError(`${label} is encrypted to a passphrase, not to keys`, {
      hint:
        "leave out --identity and TUCK_IDENTITY; `tuck passwd --to keys` moves it to keys, and `tuck sync` follows a machine that did",
    });
  }

  /** Asks for a new passphrase. */
  async choosePassphrase(prompt: string, workFactor: number): Promise<ToPassphrase> {
    if (await this.#person!.interactive()) await this.warm(workFactor);
    const passphrase = checkPassphrase(await this.#person!.newPassphrase(prompt));
    this.prove(passphrase);
    return { kind: "passphrase", passphrase, workFactor };
  }

  /** Gets scrypt's memory ready, while the person types or for a second derivation. */
  warm(workFactor: number): Promise<void> {
    return this.#scrypt.warm(workFactor);
  }

  /** Starts deriving the key for the next save, and resolves when it is there. */
  async deriveAhead({ passphrase, workFactor }: ToPassphrase): Promise<void> {
    if (this.#prepared?.passphrase !== passphrase || this.#prepared.workFactor !== workFactor) {
      // A failure shows when the save derives the key again.
      const recipient = passphraseRecipient(passphrase, workFactor, this.#scrypt)
        .catch(() => undefined);
      this.#prepared = { passphrase, workFactor, recipient };
    }
    await this.#prepared.recipient;
  }

  /** Encrypts entries, as a file that messages call `label`. */
  async seal(entries: EntryTable, to: Encryption, label: string): Promise<OpenedFile> {
    const plaintext = EntryTable.linesOf(entries).toStream();
    const { file, fileKey } = await encrypt(plaintext, await this.#recipientsFor(to));
    const passphrase = to.kind === "passphrase" ? to.passphrase : undefined;
    return { sealed: await SealedFile.from(file, label), entries, fileKey, passphrase };
  }

  /** Takes a passphrase as the one to try first. */
  prove(passphrase: string): void {
    this.#proven = [...new Set([passphrase, ...this.#proven])];
  }

  /** Frees scrypt's memory. The keyring still works afterwards. */
  [Symbol.dispose](): void {
    this.#scrypt[Symbol.dispose]();
  }

  async #recipientsFor(to: Encryption): Promise<(string | Recipient)[]> {
    if (to.kind === "keys") {
      // The caller's keys come back from `trust` as they went in. The log has only a key's text.
      const keys = to.recipients
        .map((key) => "recipient" in key ? key as PublicKey : publicKeyOf(key.text!));
      return (await Promise.all(keys)).map((key) => key.recipient(this.#person));
    }
    void this.deriveAhead(to);
    const prepared = this.#prepared!.recipient;
    this.#prepared = undefined;
    this.prove(to.passphrase);
    return [
      await prepared ?? await passphraseRecipient(to.passphrase, to.workFactor, this.#scrypt),
    ];
  }

  async #tryPassphrases(sealed: SealedFile, all: string[]): Promise<OpenedFile | undefined> {
    for (const passphrase of new Set(all)) {
      const opening = sealed.open([passphraseIdentity(passphrase, this.#scrypt)]);
      const opened = await (this.#person?.wait("Unlocking", opening) ?? opening);
      if (!opened) continue;
      this.prove(passphrase);
      return this.#remember({ ...opened, passphrase });
    }
  }

  #remember(opened: OpenedFile): OpenedFile {
    const { sealed, fileKey, passphrase } = opened;
    this.#last = { header: sealed.header.bytes, fileKey, passphrase };
    return opened;
  }
}

/** A logged key. One that this tuck cannot use is still a member, whom a save must not leave out. */
export async function publicKeyOf(text: string): Promise<PublicKey> {
  return await parsePublicKey(text).catch(() => undefined) ?? {
    text,
    recipient() {
      throw new TuckError(`this tuck cannot encrypt to the member ${text}`, {
        hint: "update tuck, or remove the member with `tuck keys rm`",
      });
    },
  };
}

function wrongPassphrase(label: string, hint?: string): WrongKeyError {
  return new WrongKeyError(`wrong passphrase for ${label}`, {
    hint: hint ?? "check Caps Lock and the keyboard layout; spaces count too",
  });
}

function invalid(what: string, kind: string): never {
  throw new TuckError(`${what} is not an age ${kind} key`);
}

function checkPassphrase(passphrase: string): string {
  if (passphrase === "") throw new TuckError("the passphrase is empty");
  if (!longerThan(passphrase, MAX_PASSPHRASE_LENGTH)) return passphrase;
  throw new LimitError("the passphrase is longer than the limit of 4,096 characters");
}

function checkWorkFactor(workFactor: number): void {
  if (Number.isInteger(workFactor) && workFactor >= 1 && workFactor <= MAX_WORK_FACTOR) return;
  throw new LimitError(
    `the work factor is a whole number from 1 to the limit of ${MAX_WORK_FACTOR}`,
  );
}
