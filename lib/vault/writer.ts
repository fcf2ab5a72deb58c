// The one class that changes a vault. It carries out what `trust` has decided: encrypts, replaces
// the file, and only then records.

import { TuckError, WrongKeyError } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import {
  afterSave,
  baselineAfter,
  baselineOf,
  checkNobodyDropped,
  decideSave,
  type Encryption,
  type Facts,
  type Plan,
} from "../trust/mod.ts";
import type { FileCopy, Gatherer } from "./gather.ts";
import type { Lock } from "./place.ts";
import { type OpenedFile, type SealedFile, snapshotOf } from "./sealed_file.ts";
import type { Snapshot, WritableVault } from "./types.ts";

/** What a {@linkcode VaultWriter} starts from. */
export interface WriterStart {
  /** The file as it was read; nothing if there was none. */
  readonly opened?: OpenedFile;
  /** A file that the caller cannot open, and that a sync may replace because the remote has it. */
  readonly replaceable?: SealedFile;
  /** What a vault that is not there yet will be encrypted to. */
  readonly ifNew?: Encryption;
}

/** Is called under the lock after each save. `isFirst` says that the save created the vault. */
type OnSave = (saved: OpenedFile, isFirst: boolean) => Promise<void>;

/** The error for a vault that has left its place while a program had it open. */
export function wasMoved(path: string): TuckError {
  return new TuckError(`${path} was moved or deleted while it was open`, {
    hint: "nothing was saved; put it back and try again",
  });
}

/** A vault on disk, with its entries as they were last read or saved. */
export class VaultWriter implements WritableVault {
  readonly path: string;
  readonly gatherer: Gatherer;
  readonly replaceable?: SealedFile;
  readonly ifNew?: Encryption;
  readonly #onSave?: OnSave;
  #opened?: OpenedFile;

  constructor(gatherer: Gatherer, { opened, replaceable, ifNew }: WriterStart, onSave?: OnSave) {
    this.path = gatherer.place.path;
    this.gatherer = gatherer;
    this.replaceable = replaceable;
    this.ifNew = ifNew;
    this.#onSave = onSave;
    this.#opened = opened;
  }

  /** The whole of a writer, of which the folders above see a part. */
  static of(vault: WritableVault): VaultWriter {
    if (vault instanceof VaultWriter) return vault;
    throw new TypeError("the vault was not opened by tuck");
  }

  /** The file as it was last read or saved; nothing if there is none yet. */
  get opened(): OpenedFile | undefined {
    return this.#opened;
  }

  get snapshot(): Snapshot | undefined {
    return this.#opened && snapshotOf(this.#opened);
  }

  get entries(): EntryTable {
    return this.#opened?.entries ?? new EntryTable();
  }

  /** Gives the snapshot its warning, if a save would refuse the file. */
  async inspect(): Promise<void> {
    this.#opened &&= await this.gatherer.inspect(this.#opened);
  }

  /** Asks now whatever the next save would, and starts deriving its key. */
  async prepare(): Promise<void> {
    const { gatherer } = this;
    const facts = await gatherer.facts(this.#opened);
    const { encryption } = await gatherer.settle(
      facts,
      () => decideSave(facts, this.entries, this.ifNew),
    );
    if (encryption.kind === "passphrase") void gatherer.keyring.deriveAhead(encryption);
  }

  async update<T>(change: (entries: EntryTable) => T | Promise<T>): Promise<T> {
    const { gatherer } = this;
    let notes: readonly string[] = [];
    const result = await this.#showingProgress(async (signal) => {
      await this.#deriveBeforeLocking();
      using lock = await gatherer.place.lock(signal);
      await this.#reload();
      const entries = this.entries.clone();
      const result = await change(entries);
      if (!entries.changed) return result;

      const facts = await gatherer.facts(this.#opened);
      const plan = await gatherer.settle(
        facts,
        () => decideSave(facts, entries, this.ifNew),
        false,
      );
      await this.#commit(lock, facts, plan, await this.#seal(plan), signal);
      notes = plan.notes;
      return result;
    });
    gatherer.tell(notes);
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
      const facts = await gatherer.facts(before);
      const plan = await decide(facts);
      if (!plan) return plan;
      const isSaved = await this.#showingProgress(async (signal) => {
        const file = (plan.reuse as FileCopy | undefined)?.file ?? await this.#seal(plan);
        using lock = await gatherer.place.lock(signal);
        await this.#reload();
        if (this.#opened !== before) return false;
        await this.#commit(lock, facts, plan, file, signal);
        return true;
      });
      if (!isSaved) continue;
      await gatherer.place.records.setWaiting(undefined);
      gatherer.tell(plan.notes);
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

  /** Reads the file again if another program has saved it. */
  async #reload(): Promise<void> {
    const last = this.#opened?.sealed ?? this.replaceable;
    if (last && await this.gatherer.place.holds(last.bytes)) return;
    const sealed = await this.gatherer.place.read();
    if (sealed === undefined) {
      if (this.#opened === undefined) return;
      throw wasMoved(this.path);
    }
    const opened = await this.gatherer.keyring.tryOpen(sealed);
    if (!opened && this.#opened) {
      throw new WrongKeyError(
        `${this.path} has got another passphrase or other keys since it was opened`,
        {
          hint: "nothing was saved; open it again with those",
        },
      );
    }
    if (!opened) throw this.gatherer.keyring.refusal(sealed);
    this.#opened = opened;
  }

  async #seal({ entries, encryption, log, keepRecipientsOf }: Plan): Promise<OpenedFile> {
    // A clone, so that a caller who kept `entries` cannot change what counts as saved.
    entries = entries.clone();
    if (log) entries.access = log;
    const file = await this.gatherer.keyring.seal(entries, encryption, this.path);
    const stanzas = file.sealed.to.kind === "keys" ? file.sealed.to.stanzaTypes : [];
    const written = stanzas.map((stanzaType) => ({ stanzaType }));
    const refusal = keepRecipientsOf && checkNobodyDropped(keepRecipientsOf, written);
    if (refusal) throw refusal.error;
    return file;
  }

  async #commit(
    lock: Lock,
    { baseline, isInClone }: Facts,
    plan: Plan,
    file: OpenedFile,
    signal?: AbortSignal,
  ): Promise<void> {
    const { records } = this.gatherer.place;
    const before = this.#opened;
    const isNew = file.sealed !== before?.sealed;
    if (isNew) {
      signal?.throwIfAborted();
      await lock.replace(file.sealed.bytes);
    }
    const sealed = isNew ? file.sealed.named(this.path) : file.sealed;
    this.#opened = { ...file, sealed, warning: undefined };
    // The change is saved, so this must not fail it. At worst the next read asks.
    if (isNew) await this.#onSave?.(this.#opened, !before).catch(() => {});
    if (!before && !isInClone) await records.forget();
    const [digest, replaced] = [await sealed.digest(), await before?.sealed.digest()];
    await records.update((known) => afterSave(known, plan, digest, replaced));
    if (!plan.reuse) await records.note({ baseline: baselineAfter(plan, baseline) });
    else if (!baseline) await records.noteFirst(baselineOf(plan.reuse));
  }
}
