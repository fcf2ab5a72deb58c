import { encrypt } from "../age/mod.ts";
import { equalBytes, fileError, TuckError, WrongKeyError } from "../base/mod.ts";
import { EntryTable, type MergeReport } from "../entries/mod.ts";
import type { Keyring } from "./keyring.ts";
import { checkNobodyDropped, keysOf, type Lock } from "./lock.ts";
import type { Person } from "./person.ts";
import { followLinks, lock, replaceFile } from "./safe_save.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** What a {@linkcode VaultFile} starts from. */
export interface Opening {
  readonly keyring: Keyring;
  readonly person?: Person;
  /** The file as it was read; nothing if there was none. */
  readonly opened?: OpenedFile;
  /** What a vault that is not there yet will be encrypted to. */
  readonly firstLock?: Lock;
  readonly onSave: (saved: OpenedFile) => Promise<void>;
}

/** The vault in git: on the remote, and in the last commit that both sides have. */
export interface Copies {
  label: string;
  theirs: Uint8Array;
  ancestor?: Uint8Array;
  oursIsUnchanged: boolean;
}

interface SaveOptions {
  lock?: Lock;
  /** The file whose work factor and recipients the save keeps, instead of the one it replaces. */
  like?: OpenedFile;
  /** A ready file to write instead, if the change leaves exactly its entries. */
  verbatim?: (entries: EntryTable) => OpenedFile | undefined;
}

/** A vault on disk, with its entries as they were last read or saved. */
export class VaultFile {
  readonly path: string;
  #opening: Opening;
  #opened?: OpenedFile;

  constructor(path: string, opening: Opening) {
    this.path = path;
    this.#opening = opening;
    this.#opened = opening.opened;
  }

  get exists(): boolean {
    return this.#opened !== undefined;
  }

  /** How many keys the file is encrypted to; none if it has a passphrase. */
  get keyCount(): number {
    const sealed = this.#opened?.sealed;
    return sealed && sealed.workFactor === undefined ? sealed.header.stanzas.length : 0;
  }

  get entries(): EntryTable {
    return this.#opened?.entries ?? new EntryTable();
  }

  /** Starts deriving the key for the next save. */
  prepare(): void {
    this.#ready({}).catch(() => {});
  }

  /** Applies `change` to what is on disk now and saves the result, all under the lock. */
  update<T>(change: (entries: EntryTable) => T | Promise<T>): Promise<T> {
    return this.#save(change, {});
  }

  /** Encrypts the vault to something else. With `keyring`, that opens it from then on. */
  async rekey(lock: Lock, keyring: Keyring = this.#opening.keyring): Promise<void> {
    await this.#save(() => {}, { lock });
    this.#opening = { ...this.#opening, keyring };
  }

  /** Takes in the entries of another copy. */
  async merge(bytes: Uint8Array, label: string): Promise<MergeReport> {
    const other = await this.#openCopy(await SealedFile.from(bytes, label));
    return await this.update((entries) => entries.merge(other.entries));
  }

  /** Merges the remote copy into the vault. Where one side changed the keys, its keys win. */
  async takeIn({ label, oursIsUnchanged, ...copies }: Copies): Promise<MergeReport> {
    const ours = this.#opened;
    const other = await this.#openCopy(await SealedFile.from(copies.theirs, label));
    const ancestor = copies.ancestor &&
      await SealedFile.from(copies.ancestor, label).catch(() => undefined);
    const shapeOf = (file: SealedFile): string =>
      `${file.workFactor} ${file.header.stanzas.length}`;
    const strength = (file: SealedFile): number => file.workFactor ?? file.header.stanzas.length;
    const theirKeysWin = !ours || (other.passphrase !== ours.passphrase
      ? !ancestor ||
        (await this.#opening.keyring.tryOpen(ancestor))?.passphrase === ours.passphrase
      : ancestor
      ? shapeOf(other.sealed) !== shapeOf(ancestor)
      : strength(other.sealed) >= strength(ours.sealed));
    const verbatim = (merged: EntryTable): OpenedFile | undefined => {
      const trial = other.entries.clone();
      trial.merge(merged);
      return trial.changed || !oursIsUnchanged ? undefined : other;
    };
    const like = theirKeysWin ? other : undefined;
    const report = await this.#save((entries) => entries.merge(other.entries), { like, verbatim });
    if (ours && this.#opened?.passphrase !== ours.passphrase) {
      this.#opening.person?.note("from now on the vault opens with the remote's passphrase");
    }
    return report;
  }

  async #openCopy(sealed: SealedFile): Promise<OpenedFile> {
    const { keyring, person } = this.#opening;
    const opened = await keyring.tryOpen(sealed);
    if (opened) return opened;
    const refusal = keyring.refusal(sealed);
    if (!person || sealed.workFactor === undefined) throw refusal;
    person.note(`${sealed.label} has another passphrase`);
    return await keyring.openByAsking(sealed, "Its password: ").catch((error: unknown) => {
      // A script that gave no second passphrase has given a wrong one for this file.
      if (!person.gaveNoAnswer(error)) throw error;
      throw new WrongKeyError(refusal.message, {
        hint: "give its passphrase on the next line of stdin",
      });
    });
  }

  async #save<T>(
    change: (entries: EntryTable) => T | Promise<T>,
    options: SaveOptions,
  ): Promise<T> {
    const { person, onSave } = this.#opening;
    const saving = <R>(step: Promise<R>): Promise<R> =>
      step.catch((error: unknown) => Promise.reject(fileError(`cannot save ${this.path}`, error)));
    const work = async (): Promise<T> => {
      const signal = person?.signal;
      await this.#ready(options);
      const target = await saving(followLinks(this.path));
      using _ = await saving(lock(target, signal));
      await this.#reload();

      const entries = this.entries.clone();
      const result = await change(entries);
      let next = options.verbatim?.(entries);
      if (!next && !entries.changed && !options.like && !options.lock) return result;
      next ??= await this.#seal(entries, options);
      signal?.throwIfAborted();
      await saving(replaceFile(target, next.sealed.bytes));
      await onSave(this.#opened = next);
      return result;
    };
    return await (person?.wait("Saving", work()) ?? work());
  }

  /** So that no lock is held while a key is derived. */
  async #ready(options: SaveOptions): Promise<void> {
    const lock = await this.#lockFor(options);
    if ("passphrase" in lock) await this.#opening.keyring.prepare(lock);
  }

  async #lockFor({ lock, like = this.#opened }: SaveOptions): Promise<Lock> {
    if (lock || !like) return lock ?? this.#opening.firstLock!;
    const { passphrase, sealed: { workFactor, header } } = like;
    return passphrase
      ? { passphrase, workFactor: workFactor! }
      : await keysOf(this.#opening.keyring, header);
  }

  /** Reads the file again if another program has saved it. */
  async #reload(): Promise<void> {
    const sealed = await SealedFile.read(this.path);
    if (sealed === undefined) {
      if (this.#opened === undefined) return;
      throw new TuckError(`${this.path} was moved or deleted while it was open`, {
        hint: "nothing was saved; put it back and try again",
      });
    }
    if (this.#opened && equalBytes(sealed.bytes, this.#opened.sealed.bytes)) return;
    const { keyring } = this.#opening;
    const opened = await keyring.tryOpen(sealed);
    if (!opened) throw keyring.refusal(sealed);
    this.#opened = opened;
  }

  async #seal(entries: EntryTable, options: SaveOptions): Promise<OpenedFile> {
    const { keyring, person } = this.#opening;
    const lock = await this.#lockFor(options);
    const recipients = "keys" in lock
      ? lock.keys.map((key) => key.recipient(person))
      : [await keyring.recipientFor(lock)];
    const { file, fileKey } = await encrypt(entries.plaintext(), recipients);
    const sealed = await SealedFile.from(file, this.path);
    const like = options.lock ? undefined : options.like ?? this.#opened;
    if (like) checkNobodyDropped(like.sealed, sealed);
    const passphrase = "keys" in lock ? undefined : lock.passphrase;
    // A clone, so that a caller who kept `entries` cannot change what counts as saved.
    return { sealed, entries: entries.clone(), fileKey, passphrase };
  }
}
