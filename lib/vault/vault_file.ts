import { encrypt, Scrypt } from "../age/mod.ts";
import { equalBytes, fileError, TuckError } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import { checkNobodyDropped, type Keyring } from "./keyring.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** How one save differs from the usual. */
export interface SaveOptions {
  /** Encrypts to these keys, and uses them from then on. */
  keyring?: Keyring;
  /**
   * The file whose work factor and recipients the save keeps, instead of the one that it replaces;
   * `null` for none. With this, the file is written even if no entry changed.
   */
  like?: SealedFile | null;
  /** A ready file to write instead, if the change leaves exactly its entries. */
  verbatim?: (entries: EntryTable) => OpenedFile | undefined;
  /** Gives up, as long as nothing has been written. */
  signal?: AbortSignal;
}

/** A vault on disk, with its entries as they were last read or saved. */
export class VaultFile {
  readonly path: string;
  #keyring: Keyring;
  #opened?: OpenedFile;
  readonly #scrypt?: Scrypt;

  /**
   * @param opened The file as it was read; nothing if there was none.
   * @param scrypt One whose memory is warm. Without it, each save starts cold.
   */
  constructor(path: string, keyring: Keyring, opened?: OpenedFile, scrypt?: Scrypt) {
    this.path = path;
    this.#keyring = keyring;
    this.#opened = opened;
    this.#scrypt = scrypt;
  }

  get keyring(): Keyring {
    return this.#keyring;
  }

  get opened(): OpenedFile | undefined {
    return this.#opened;
  }

  get entries(): EntryTable {
    return this.#opened?.entries ?? new EntryTable();
  }

  /** Applies `change` to what is on disk now and saves the result, all under the lock. */
  async update<T>(
    change: (entries: EntryTable) => T | Promise<T>,
    options: SaveOptions = {},
  ): Promise<T> {
    const { followLinks, lock, replaceFile } = await import("./safe_save.ts");
    const { keyring = this.#keyring, signal } = options;
    const like = (): SealedFile | undefined =>
      options.like === undefined ? this.#opened?.sealed : options.like ?? undefined;
    using resources = new DisposableStack();
    const scrypt = this.#scrypt ?? resources.use(new Scrypt());
    const saving = <R>(step: Promise<R>): Promise<R> =>
      step.catch((error: unknown) => Promise.reject(fileError(`cannot save ${this.path}`, error)));

    keyring.prepare(like(), scrypt);
    await keyring.ready();
    const target = await saving(followLinks(this.path));
    using _ = await saving(lock(target, signal));
    await this.#reload(scrypt);

    const entries = this.entries.clone();
    const result = await change(entries);
    let next = options.verbatim?.(entries);
    if (!next && !entries.changed && options.like === undefined) return result;
    next ??= await this.#seal(entries, keyring, like(), scrypt);
    signal?.throwIfAborted();
    await saving(replaceFile(target, next.sealed.bytes));
    [this.#opened, this.#keyring] = [next, keyring];
    return result;
  }

  /** Opens another file with this vault's passphrase or keys. */
  async openCopy(sealed: SealedFile): Promise<OpenedFile> {
    using resources = new DisposableStack();
    return await sealed.open(this.#keyring, this.#scrypt ?? resources.use(new Scrypt()));
  }

  /** Reads the file again if another program has saved it. */
  async #reload(scrypt: Scrypt): Promise<void> {
    const sealed = await SealedFile.read(this.path);
    if (sealed === undefined) {
      if (this.#opened === undefined) return;
      throw new TuckError(`${this.path} was moved or deleted while it was open`, {
        hint: "nothing was saved; put it back and try again",
      });
    }
    if (this.#opened && equalBytes(sealed.bytes, this.#opened.sealed.bytes)) return;
    this.#opened = await sealed.open(this.#keyring, scrypt);
  }

  async #seal(
    entries: EntryTable,
    keyring: Keyring,
    like: SealedFile | undefined,
    scrypt: Scrypt,
  ): Promise<OpenedFile> {
    const recipients = await keyring.recipients(like, scrypt);
    const { file, fileKey } = await encrypt(entries.plaintext(), recipients);
    const sealed = await SealedFile.from(file, this.path);
    if (like) checkNobodyDropped(like, sealed);
    // A clone, so that a caller who kept `entries` cannot change what counts as saved.
    return { sealed, entries: entries.clone(), fileKey };
  }
}
