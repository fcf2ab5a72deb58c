// Carries out what `trust` has decided: encrypts, replaces the file, and only then records.

import { encrypt, type PublicKey, type Recipient } from "../age/mod.ts";
import { fileError, fileHolds, TuckError } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import {
  afterSave,
  checkNobodyDropped,
  decideSave,
  type Encryption,
  type Facts,
  type Plan,
} from "../trust/mod.ts";
import { lockFolderOf } from "./folder_lock.ts";
import { type FileCopy, type Gatherer, publicKeyOf } from "./gather.ts";
import { followLinks, replaceFile } from "./safe_save.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** What a {@linkcode VaultFile} starts from. */
export interface Opening {
  readonly gatherer: Gatherer;
  /** The file as it was read; nothing if there was none. */
  readonly opened?: OpenedFile;
  /** A file that the caller cannot open, and that a sync may replace because the remote has it. */
  readonly replaceable?: SealedFile;
  /** What a vault that is not there yet will be encrypted to. */
  readonly ifNew?: Encryption;
  readonly onSave: (saved: OpenedFile) => Promise<void>;
}

/** A vault on disk, with its entries as they were last read or saved. */
export class VaultFile {
  readonly path: string;
  readonly gatherer: Gatherer;
  readonly replaceable?: SealedFile;
  readonly ifNew?: Encryption;
  readonly #onSave: Opening["onSave"];
  #opened?: OpenedFile;

  constructor(path: string, { gatherer, opened, replaceable, ifNew, onSave }: Opening) {
    this.path = path;
    this.gatherer = gatherer;
    this.replaceable = replaceable;
    this.ifNew = ifNew;
    this.#onSave = onSave;
    this.#opened = opened;
  }

  /** The file as it was last read or saved; nothing if there is none yet. */
  get opened(): OpenedFile | undefined {
    return this.#opened;
  }

  get entries(): EntryTable {
    return this.#opened?.entries ?? new EntryTable();
  }

  /** Asks now whatever the next save would, and starts deriving its key. */
  async prepare(): Promise<void> {
    const { gatherer } = this;
    const facts = await gatherer.facts(this.#opened);
    const { encryption } = await gatherer.settle(() => decideSave(facts, this.entries, this.ifNew));
    if (encryption.kind === "passphrase") void gatherer.keyring.deriveAhead(encryption);
  }

  /** Applies `change` to what is on disk now and saves the result, all under the lock. */
  async update<T>(change: (entries: EntryTable) => T | Promise<T>): Promise<T> {
    const { gatherer } = this;
    let notes: readonly string[] = [];
    const result = await this.#showingProgress(async (signal) => {
      await this.#deriveBeforeLocking();
      using lock = await this.#lock(signal);
      await this.#reload();
      const entries = this.entries.clone();
      const result = await change(entries);
      if (!entries.changed) return result;

      const facts = await gatherer.facts(this.#opened);
      const plan = await gatherer.settle(() => decideSave(facts, entries, this.ifNew), false);
      await this.#commit(lock.target, plan, await this.#seal(plan), signal);
      notes = plan.notes;
      return result;
    });
    for (const note of notes) gatherer.person?.note(note);
    return result;
  }

  /**
   * Saves the plan that `decide` makes, if it makes one. It may ask the person, so it runs without
   * the lock, and again if another program has saved meanwhile.
   */
  async rewrite<P extends Plan | undefined>(decide: (facts: Facts) => Promise<P>): Promise<P> {
    const { gatherer } = this;
    for (;;) {
      await this.#reload();
      const before = this.#opened;
      const plan = await decide(await gatherer.facts(before));
      if (!plan) return plan;
      const isSaved = await this.#showingProgress(async (signal) => {
        const file = (plan.reuse as FileCopy | undefined)?.file ?? await this.#seal(plan);
        using lock = await this.#lock(signal);
        await this.#reload();
        if (this.#opened !== before) return false;
        await this.#commit(lock.target, plan, file, signal);
        return true;
      });
      if (!isSaved) continue;
      await gatherer.records.setWaiting([]);
      for (const note of plan.notes) gatherer.person?.note(note);
      return plan;
    }
  }

  /** Derives the next save's key first, so that other writers do not wait for scrypt. */
  async #deriveBeforeLocking(): Promise<void> {
    const to = this.#opened?.sealed.to;
    const next = to?.kind === "passphrase"
      ? { ...to, passphrase: this.#opened!.passphrase! }
      : this.#opened
      ? undefined
      : this.ifNew;
    if (next?.kind === "passphrase") await this.gatherer.keyring.deriveAhead(next);
  }

  #showingProgress<T>(work: (signal?: AbortSignal) => Promise<T>): Promise<T> {
    const { person } = this.gatherer;
    return person ? person.wait("Saving", work(person.signal)) : work();
  }

  async #lock(signal: AbortSignal | undefined): Promise<Disposable & { target: string }> {
    const target = await this.#explained(followLinks(this.path));
    const lock = await this.#explained(lockFolderOf(target, signal));
    return { target, [Symbol.dispose]: () => lock[Symbol.dispose]() };
  }

  #explained<T>(step: Promise<T>): Promise<T> {
    return step.catch((error) => Promise.reject(fileError(`cannot save ${this.path}`, error)));
  }

  /** Reads the file again if another program has saved it. */
  async #reload(): Promise<void> {
    const last = this.#opened?.sealed ?? this.replaceable;
    if (last && await fileHolds(this.path, last.bytes)) return;
    const sealed = await SealedFile.read(this.path);
    if (sealed === undefined) {
      if (this.#opened === undefined) return;
      throw new TuckError(`${this.path} was moved or deleted while it was open`, {
        hint: "nothing was saved; put it back and try again",
      });
    }
    const opened = await this.gatherer.keyring.tryOpen(sealed);
    if (!opened) throw this.gatherer.keyring.refusal(sealed);
    this.#opened = opened;
  }

  async #seal({ entries, encryption, log, keepRecipientsOf }: Plan): Promise<OpenedFile> {
    // A clone, so that a caller who kept `entries` cannot change what counts as saved.
    entries = entries.clone();
    if (log) entries.access = log;
    const plaintext = EntryTable.linesOf(entries).toStream();
    const { file, fileKey } = await encrypt(plaintext, await this.#recipientsFor(encryption));
    const sealed = await SealedFile.from(file, this.path);
    if (encryption.kind === "passphrase") {
      return { sealed, entries, fileKey, passphrase: encryption.passphrase };
    }
    const stanzas = sealed.to.kind === "keys" ? sealed.to.stanzaTypes : [];
    const written = stanzas.map((stanzaType) => ({ stanzaType }));
    const refusal = keepRecipientsOf && checkNobodyDropped(keepRecipientsOf, written);
    if (refusal) throw refusal.error;
    return { sealed, entries, fileKey };
  }

  async #recipientsFor(encryption: Encryption): Promise<(string | Recipient)[]> {
    const { keyring, person } = this.gatherer;
    if (encryption.kind === "passphrase") return [await keyring.recipientFor(encryption)];
    // The caller's keys come back from `trust` as they went in. The log has only a key's text.
    const keys = encryption.recipients
      .map((key) => "recipient" in key ? key as PublicKey : publicKeyOf(key.text!));
    return (await Promise.all(keys)).map((key) => key.recipient(person));
  }

  async #commit(target: string, plan: Plan, file: OpenedFile, signal?: AbortSignal): Promise<void> {
    const { records, clone } = this.gatherer;
    const before = this.#opened;
    if (file.sealed !== before?.sealed) {
      signal?.throwIfAborted();
      await this.#explained(replaceFile(target, file.sealed.bytes));
      this.#opened = { ...file, sealed: file.sealed.named(this.path) };
      await this.#onSave(this.#opened);
    }
    if (!before && !clone) await records.forget();
    const [digest, replaced] = [await file.sealed.digest(), await before?.sealed.digest()];
    await records.update(
      (known) => afterSave(known, plan, digest, replaced),
      plan.log !== undefined,
    );
  }
}
