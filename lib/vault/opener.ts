// The one way from a passphrase or a key to the entries. The command line and `openVault` both
// come down it.

import { DamagedVaultError, NotFoundError, TuckError } from "../base/mod.ts";
import type { Entry, EntryTable } from "../entries/mod.ts";
import { DEFAULT_WORK_FACTOR, Keyring } from "./keyring.ts";
import type { Lock } from "./lock.ts";
import type { Credentials, Person } from "./person.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";
import type { UnlockFile } from "./unlock_file.ts";
import type { VaultFile } from "./vault_file.ts";

/** Who is opening a vault. */
export interface Caller extends Credentials {
  /** Whom to ask for what the credentials lack. */
  readonly person?: Person;
  /** The token of an unlocked shell. */
  readonly token?: string;
}

/** How {@linkcode VaultOpener.change} differs from the usual. */
export interface ChangeOptions {
  /** Asks for the vault's passphrase even though keys were given, which are for something else. */
  readonly askDespiteKeys?: boolean;
  /** What asks for the passphrase of a vault that is not there yet. */
  readonly newPrompt?: string;
  /** The vault stays open for long, so no memory is warmed and no key is derived ahead. */
  readonly lingers?: boolean;
}

/** Opens one vault for one caller. Disposal frees scrypt's memory. */
export class VaultOpener implements Disposable {
  readonly path: string;
  readonly #caller: Caller;
  readonly #keyring: Keyring;
  #sealed?: Promise<SealedFile | undefined>;
  /** The whole vault, if it has been opened with the passphrase or a key. */
  #opened?: OpenedFile;

  constructor(path: string, caller: Caller) {
    this.path = path;
    this.#caller = caller;
    this.#keyring = new Keyring(caller, caller.person);
  }

  /** What the vault is encrypted to; nothing if there is no vault. It asks nothing. */
  async kind(): Promise<"passphrase" | "keys" | undefined> {
    const sealed = await this.#file();
    return sealed && (sealed.workFactor === undefined ? "keys" : "passphrase");
  }

  /** Refuses a missing vault, as a missing entry if one is what the caller is after. */
  async mustExist(entry?: string): Promise<void> {
    if (await this.#file()) return;
    const kind = entry === undefined ? TuckError : NotFoundError;
    throw new kind(`there is no vault at ${this.path}`, {
      hint: "check --vault and TUCK_VAULT; `tuck add NAME` creates a vault",
    });
  }

  /** The entries of a vault that exists. */
  async read(): Promise<EntryTable> {
    await this.mustExist();
    const sealed = (await this.#file())!;
    using _ = this.#keyring;
    const unlocked = await this.#openUnlocked(sealed);
    return (unlocked ?? (this.#opened = await this.#unseal(sealed))).entries;
  }

  /** One entry, or an error that says why there is none. */
  async readEntry(name: string): Promise<Entry> {
    await this.mustExist(name);
    const sealed = (await this.#file())!;
    const part = sealed.only(name);
    using _ = this.#keyring;
    const { entries, fileKey } = await this.#openUnlocked(part) ?? await this.#unseal(part);
    // Only the whole vault can suggest other names.
    return entries.get(name) ?? (await sealed.openWithFileKey(fileKey)).entries.require(name);
  }

  /**
   * The vault, to change. A missing one is created by the first save. With a person there, the key
   * for that save is derived from here on, while they type.
   */
  async change(options: ChangeOptions = {}): Promise<VaultFile> {
    const hurries = this.#caller.person !== undefined && !options.lingers;
    // Since it was first read, another program may have saved it, or made it.
    if (options.lingers) {
      this.#sealed = Promise.resolve(await SealedFile.read(this.path) ?? this.#sealed);
    }
    const sealed = await this.#file();
    await this.checkListApplies();
    // Opening and saving are two derivations, and the second can have the first one's memory.
    if (hurries && sealed?.workFactor) await this.#keyring.warm(sealed.workFactor);
    const file = sealed
      ? await this.#vaultFile(this.#opened ?? await this.#unseal(sealed, options.askDespiteKeys))
      : await this.#vaultFile(undefined, await this.#firstLock(options.newPrompt ?? "Password: "));
    if (hurries) file.prepare();
    return file;
  }

  /** Refuses a list of public keys that a save would ignore, leaving them locked out unawares. */
  async checkListApplies(): Promise<void> {
    if (!this.#caller.recipientsFile || await this.kind() !== "passphrase") return;
    throw new TuckError(`${this.path} is encrypted to a passphrase, so it takes no recipients`, {
      hint: "`tuck passwd -R FILE` moves it to keys",
    });
  }

  /**
   * Encrypts the vault to the listed public keys, with `toOwnKeys` to the caller's own too, and
   * with neither to a new passphrase.
   */
  async rekey(toOwnKeys: boolean): Promise<VaultFile> {
    await this.mustExist();
    const sealed = (await this.#file())!;
    const keyring = this.#keyring;
    const { keysOf } = await import("./lock.ts");
    // A broken key file costs no passphrase, but a key's own is asked after the vault's.
    const listed = await keyring.listed();
    if (toOwnKeys) await keyring.secretKeys();
    const file = await this.#vaultFile(await this.#unseal(sealed, true));
    const keys = toOwnKeys ? await keysOf(keyring) : { keys: listed };
    const workFactor = keyring.workFactor ?? sealed.workFactor ?? DEFAULT_WORK_FACTOR;
    // Where keys opened the vault, a passphrase that was given can only be the new one.
    const given = async (): Promise<Lock | undefined> => {
      const passphrase = sealed.workFactor === undefined && await keyring.givenPassphrase();
      return passphrase ? { passphrase, workFactor } : undefined;
    };
    await file.rekey(
      keys.keys.length > 0
        ? keys
        : await given() ?? await keyring.choosePassphrase("New password: ", workFactor),
    );
    return file;
  }

  /** Lets whoever holds the resulting token read the vault unasked, for a while. */
  async unlock(seconds: number): Promise<string> {
    await this.mustExist();
    const { fileKey } = await this.#unseal((await this.#file())!);
    const { newToken, sweepUnlockFiles, UnlockFile } = await import("./unlock_file.ts");
    await sweepUnlockFiles();
    await (await this.#unlockFile())?.remove();
    const token = newToken();
    const file = await UnlockFile.of(this.path, token);
    await file!.write({ fileKey, expires: Date.now() + seconds * 1000 });
    return token;
  }

  /** Ends every unlock of the vault. */
  async lock(): Promise<void> {
    await (await import("./unlock_file.ts")).sweepUnlockFiles(this.path);
  }

  [Symbol.dispose](): void {
    this.#keyring[Symbol.dispose]();
  }

  #file(): Promise<SealedFile | undefined> {
    return this.#sealed ??= SealedFile.read(this.path);
  }

  /** Opens a file as the credentials say, or else by asking. */
  async #unseal(sealed: SealedFile, askDespiteKeys = false): Promise<OpenedFile> {
    const keyring = this.#keyring;
    const opened = await keyring.tryOpen(sealed);
    if (opened) return opened;
    const mayAsk = sealed.workFactor !== undefined && !await keyring.givenPassphrase() &&
      (askDespiteKeys || !keyring.hasSecretKeys);
    if (mayAsk) return await keyring.openByAsking(sealed, "Password: ");
    // A key file that cannot be read is the first thing to put right.
    if (!await keyring.givenPassphrase()) await keyring.secretKeys();
    throw keyring.refusal(sealed);
  }

  async #firstLock(prompt: string): Promise<Lock> {
    const keyring = this.#keyring;
    const workFactor = keyring.workFactor ?? DEFAULT_WORK_FACTOR;
    const passphrase = await keyring.givenPassphrase();
    if (passphrase) return { passphrase, workFactor };
    return keyring.hasSecretKeys || keyring.hasListed
      ? await (await import("./lock.ts")).keysOf(keyring)
      : await keyring.choosePassphrase(prompt, workFactor);
  }

  async #vaultFile(opened: OpenedFile | undefined, firstLock?: Lock): Promise<VaultFile> {
    const { VaultFile } = await import("./vault_file.ts");
    return new VaultFile(this.path, {
      keyring: this.#keyring,
      person: this.#caller.person,
      opened,
      firstLock,
      // The change is saved, so this must not fail it. At worst the next read asks.
      onSave: ({ fileKey }) =>
        this.#unlockFile().then((file) => file?.renew(fileKey)).catch(() => {}),
    });
  }

  /** Opens the vault with the key that `unlock` sealed, if that still works. */
  async #openUnlocked(sealed: SealedFile): Promise<OpenedFile | undefined> {
    const file = await this.#unlockFile();
    const grant = await file?.read();
    try {
      return grant && await sealed.openWithFileKey(grant.fileKey);
    } catch (error) {
      // Another save has another key. Real damage shows again once the passphrase is known.
      if (!(error instanceof DamagedVaultError)) throw error;
      await file?.remove();
    }
  }

  async #unlockFile(): Promise<UnlockFile | undefined> {
    const { token } = this.#caller;
    if (token === undefined) return undefined;
    return await (await import("./unlock_file.ts")).UnlockFile.of(this.path, token);
  }
}
