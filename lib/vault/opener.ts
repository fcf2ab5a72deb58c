// The one way from a passphrase or a key to the entries. The command line and `openVault` both
// come down it.

import { NotFoundError, TuckError } from "../base/mod.ts";
import type { Entry, EntryTable } from "../entries/mod.ts";
import { DEFAULT_WORK_FACTOR, Keyring } from "./keyring.ts";
import type { Lock } from "./lock.ts";
import type { Roster } from "./membership.ts";
import type { Credentials, Person } from "./person.ts";
import type { Readers } from "./readers.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";
import type { Member } from "./types.ts";
import type { Unlock } from "./unlock.ts";
import type { VaultFile } from "./vault_file.ts";

/** Who is opening a vault. */
export interface Caller extends Credentials {
  /** Whom to ask for what the credentials lack. */
  readonly person?: Person;
  /** Where this machine keeps its records. Without it, only the caller's keys are accepted. */
  readonly stateFolder?: string;
  /** The token of an unlocked shell. */
  readonly token?: string;
}

/** How {@linkcode VaultOpener.change} differs from the usual. */
export interface ChangeOptions {
  /** Another copy is to be merged, which may have other keys and decide whom the save goes to. */
  readonly takesCopy?: boolean;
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
  #unlock?: Promise<Unlock | undefined>;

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
      hint:
        "check --vault and TUCK_VAULT; `tuck add NAME` creates a vault, and `tuck sync` fetches one",
    });
  }

  /** The entries of a vault that exists. */
  async read(): Promise<EntryTable> {
    await this.mustExist();
    using _ = this.#keyring;
    return (await this.#openToRead()).entries;
  }

  /** One entry, or an error that says why there is none. */
  async readEntry(name: string): Promise<Entry> {
    await this.mustExist(name);
    const sealed = (await this.#file())!;
    const part = sealed.only(name);
    using _ = this.#keyring;
    const { entries, fileKey } = await (await this.#shell())?.open(part) ??
      await this.#unseal(part);
    // Only the whole vault can suggest other names.
    return entries.get(name) ?? (await sealed.openWithFileKey(fileKey)).entries.require(name);
  }

  /**
   * The vault, to change. A missing one is created by the first save. With a person there, the key
   * for that save is derived from here on, while they type.
   */
  async change(options: ChangeOptions = {}): Promise<VaultFile> {
    // Since it was first read, another program may have saved it, or made it.
    if (options.lingers) {
      this.#sealed = Promise.resolve(await SealedFile.read(this.path) ?? this.#sealed);
    }
    await this.checkListApplies();
    const hurries = this.#caller.person !== undefined && !options.lingers;
    const opened = await this.#openToChange(hurries, options.takesCopy);
    const firstLock = opened ? undefined : await this.#firstLock(options.newPrompt ?? "Password: ");
    const file = await this.#vaultFile(opened, firstLock);
    if (hurries && !options.takesCopy) await file.prepare();
    return file;
  }

  /** The vault, for a sync or a change of members. A missing one can only come from the remote. */
  async rewrite(): Promise<VaultFile> {
    return await this.#vaultFile(await this.#openToChange(true, true));
  }

  /** Who can open the vault. */
  async roster(): Promise<Roster> {
    await this.mustExist();
    const { rosterOf } = await import("./membership.ts");
    const readers = await this.#readers();
    // A sync may have met members, and stopped before it moved this copy to their keys.
    const isPlain = await this.kind() === "passphrase" && !readers.record.hasMembers;
    return isPlain ? { members: [], unknown: 0 } : rosterOf(readers, await this.#openToRead(true));
  }

  /** Accepts the member with this name or key on this machine. */
  async accept(wanted: string): Promise<Member> {
    const { findMember } = await import("./membership.ts");
    const member = await findMember((await this.roster()).members, wanted);
    await (await this.#readers()).record.acceptForGood([member.key]);
    return member;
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
   * with neither to a new passphrase. Returns how many keys that is. Even an unlocked shell asks.
   */
  async rekey(toOwnKeys: boolean): Promise<number> {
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
    await (await import("./members.ts")).rekey(
      file,
      keys.keys.length > 0
        ? keys
        : await given() ?? await keyring.choosePassphrase("New password: ", workFactor),
    );
    return keys.keys.length;
  }

  /** Lets whoever holds the resulting token read the vault unasked for a while, or change it too. */
  async unlock(seconds: number, mayWrite: boolean): Promise<string> {
    await this.mustExist();
    const opened = await this.#unseal((await this.#file())!);
    const { Unlock } = await import("./unlock.ts");
    await (await this.#shell())?.end();
    const unlock = new Unlock(this.path, this.#keyring, { ...this.#caller, token: undefined });
    return await unlock.begin(opened, seconds, mayWrite);
  }

  /** Ends every unlock of the vault. */
  async lock(): Promise<void> {
    const { sweepUnlockFiles } = await import("./unlock_file.ts");
    await sweepUnlockFiles(this.#caller.stateFolder, this.path);
  }

  [Symbol.dispose](): void {
    this.#keyring[Symbol.dispose]();
  }

  #file(): Promise<SealedFile | undefined> {
    return this.#sealed ??= SealedFile.read(this.path);
  }

  async #openToRead(askDespiteKeys?: boolean): Promise<OpenedFile> {
    const sealed = (await this.#file())!;
    return await (await this.#shell())?.open(sealed) ??
      (this.#opened = await this.#unseal(sealed, askDespiteKeys));
  }

  async #openToChange(hurries: boolean, askDespiteKeys?: boolean): Promise<OpenedFile | undefined> {
    const sealed = await this.#file();
    // Opening and saving are two derivations, and the second can have the first one's memory.
    if (hurries && sealed?.workFactor) await this.#keyring.warm(sealed.workFactor);
    const unlocked = await (await this.#shell())?.openToChange(sealed);
    return sealed && (this.#opened ?? unlocked ?? await this.#unseal(sealed, askDespiteKeys));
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
    // From here on that has the file, and a large one should not be held twice.
    this.#sealed = this.#opened = undefined;
    return new VaultFile(this.path, {
      readers: await this.#readers(),
      opened,
      firstLock,
      // The change is saved, so this must not fail it. At worst the next read asks.
      onSave: (saved) => this.#shell().then((unlock) => unlock?.renew(saved)).catch(() => {}),
    });
  }

  async #readers(): Promise<Readers> {
    const [{ Readers }, { MachineRecord }] = await Promise.all([
      import("./readers.ts"),
      import("./machine_record.ts"),
    ]);
    const { stateFolder, person } = this.#caller;
    return new Readers(this.#keyring, await MachineRecord.of(this.path, stateFolder), person);
  }

  /** The unlock of the caller's shell, if it has a token. */
  async #shell(): Promise<Unlock | undefined> {
    if (this.#caller.token === undefined) return undefined;
    this.#unlock ??= import("./unlock.ts")
      .then(({ Unlock }) => new Unlock(this.path, this.#keyring, this.#caller));
    return await this.#unlock;
  }
}
