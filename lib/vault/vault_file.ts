import { encrypt } from "../age/mod.ts";
import { fileError, fileHolds, TuckError } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import { accessNotes } from "./access_notes.ts";
import { isInClone } from "./git_folder.ts";
import { checkNobodyDropped, type Lock, unaccounted } from "./lock.ts";
import type { Copy, Plan, Readers } from "./readers.ts";
import { followLinks, lock, replaceFile } from "./safe_save.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** What a {@linkcode VaultFile} starts from. */
export interface Opening {
  readonly readers: Readers;
  /** The file as it was read; nothing if there was none. */
  readonly opened?: OpenedFile;
  /** What a vault that is not there yet will be encrypted to. */
  readonly firstLock?: Lock;
  readonly onSave: (saved: OpenedFile) => Promise<void>;
}

/** The vault's next state. */
export interface Draft {
  readonly entries: EntryTable;
  readonly plan: Plan;
  /** A file that holds all that already, to be taken as it is. */
  readonly ready?: OpenedFile;
}

/** A vault on disk, with its entries as they were last read or saved. */
export class VaultFile {
  readonly path: string;
  /** The rules for its caller. A change of keys may bring another keyring. */
  readers: Readers;
  readonly #opening: Pick<Opening, "firstLock" | "onSave">;
  #opened?: OpenedFile;

  constructor(path: string, { readers, opened, ...opening }: Opening) {
    this.path = path;
    this.readers = readers;
    this.#opening = opening;
    this.#opened = opened;
  }

  /** The file as it was last read or saved; nothing if there is none yet. */
  get opened(): OpenedFile | undefined {
    return this.#opened;
  }

  get exists(): boolean {
    return this.#opened !== undefined;
  }

  get entries(): EntryTable {
    return this.#opened?.entries ?? new EntryTable();
  }

  /** Settles whom the next save goes to, which may take a question, and starts deriving its key. */
  async prepare(): Promise<void> {
    const plan = await this.#plan(this.#opened && await this.readers.copyOf(this.#opened));
    await this.readers.admit(plan, true);
    if ("passphrase" in plan.lock) void this.readers.keyring.prepare(plan.lock);
  }

  /** Applies `change` to what is on disk now and saves the result, all under the lock. */
  update<T>(change: (entries: EntryTable) => T | Promise<T>): Promise<T> {
    return this.#showing(async (signal) => {
      await this.#derive();
      using held = await this.#lock(signal);
      await this.#reload();
      const entries = this.entries.clone();
      const result = await change(entries);
      if (!entries.changed) return result;

      const before = this.#opened && await this.readers.copyOf(this.#opened);
      const plan = await this.#plan(before, entries);
      await this.readers.admit(plan, false);
      if (before) this.readers.checkHeader(before, plan);
      const file = await this.#seal({ entries, plan });
      await this.#write(held.target, file, signal);
      await this.readers.remember(plan, file.sealed);
      await this.#tell(before, plan);
      return result;
    });
  }

  /**
   * Saves what `draft` makes of the vault. It may ask the person, so it runs without the lock, and
   * again if another program has saved meanwhile.
   */
  async rewrite<D extends Draft | undefined>(draft: (ours?: Copy) => Promise<D>): Promise<D> {
    for (;;) {
      await this.#reload();
      const before = this.#opened;
      const next = await draft(before && await this.readers.copyOf(before));
      if (!next) return next;
      if (next.ready) await this.readers.unaccepted(next.plan);
      else await this.readers.admit(next.plan, true);
      const isDone = await this.#showing(async (signal) => {
        const file = next.ready ?? await this.#seal(next);
        using held = await this.#lock(signal);
        await this.#reload();
        if (this.#opened !== before) return false;
        if (file.sealed !== before?.sealed) await this.#write(held.target, file, signal);
        await this.readers.remember(next.plan, next.ready ? undefined : file.sealed);
        return true;
      });
      if (isDone) return next;
    }
  }

  /** Puts a file in place as it is, unless there is a vault already. */
  async beginWith(file: OpenedFile): Promise<void> {
    if (this.exists) return;
    using held = await this.#lock(undefined);
    if (!await SealedFile.read(this.path)) await this.#write(held.target, file);
  }

  async #plan(before: Copy | undefined, entries?: EntryTable): Promise<Plan> {
    if (before) return await this.readers.plan(before, before.log?.merge(entries?.access));
    const lock = this.#opening.firstLock!;
    // A vault that is made anew outside a clone has nothing to do with one that was here before.
    if (entries && !await isInClone(this.path)) await this.readers.record.forget();
    return { lock, fresh: "keys" in lock ? lock.keys : [] };
  }

  async #tell(before: Copy | undefined, plan: Plan): Promise<void> {
    const { person } = this.readers;
    if (before?.log) accessNotes(before, plan, "").forEach((note) => person?.note(note));
    if (!await this.readers.mayUseOldPassphrase(plan)) return;
    person?.note(
      "warning: this copy may be from before the passphrase was last changed; `tuck sync` brings it up to date",
    );
  }

  /** So that no lock is held while a key is derived. */
  async #derive(): Promise<void> {
    const opened = this.#opened;
    const lock = !opened ? this.#opening.firstLock : opened.passphrase &&
      { passphrase: opened.passphrase, workFactor: opened.sealed.workFactor! };
    if (lock && "passphrase" in lock) await this.readers.keyring.prepare(lock);
  }

  #showing<T>(work: (signal?: AbortSignal) => Promise<T>): Promise<T> {
    const { person } = this.readers;
    return person ? person.wait("Saving", work(person.signal)) : work();
  }

  async #lock(signal: AbortSignal | undefined): Promise<Disposable & { target: string }> {
    const target = await this.#saving(followLinks(this.path));
    const held = await this.#saving(lock(target, signal));
    return { target, [Symbol.dispose]: () => held[Symbol.dispose]() };
  }

  #saving<T>(step: Promise<T>): Promise<T> {
    return step.catch((error) => Promise.reject(fileError(`cannot save ${this.path}`, error)));
  }

  /** Reads the file again if another program has saved it. */
  async #reload(): Promise<void> {
    if (this.#opened && await fileHolds(this.path, this.#opened.sealed.bytes)) return;
    const sealed = await SealedFile.read(this.path);
    if (sealed === undefined) {
      if (this.#opened === undefined) return;
      throw new TuckError(`${this.path} was moved or deleted while it was open`, {
        hint: "nothing was saved; put it back and try again",
      });
    }
    const opened = await this.readers.keyring.tryOpen(sealed);
    if (!opened) throw this.readers.keyring.refusal(sealed);
    this.#opened = opened;
  }

  async #seal({ entries, plan: { lock, log, like } }: Draft): Promise<OpenedFile> {
    const { keyring, person } = this.readers;
    // A clone, so that a caller who kept `entries` cannot change what counts as saved.
    entries = entries.clone();
    if (log) entries.access = log;
    const recipients = "keys" in lock
      ? lock.keys.map((key) => key.recipient(person))
      : [await keyring.recipientFor(lock)];
    const { file, fileKey } = await encrypt(EntryTable.linesOf(entries).toStream(), recipients);
    const sealed = await SealedFile.from(file, this.path);
    if (like) checkNobodyDropped(unaccounted(like, sealed.keyTypes), like);
    return { sealed, entries, fileKey, passphrase: "keys" in lock ? undefined : lock.passphrase };
  }

  async #write(target: string, file: OpenedFile, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    await this.#saving(replaceFile(target, file.sealed.bytes));
    const { entries, fileKey, passphrase } = file;
    this.#opened = { sealed: file.sealed.named(this.path), entries, fileKey, passphrase };
    await this.#opening.onSave(this.#opened);
  }
}
