// The one way from a passphrase or a key to the entries. The command line and `openVault` both
// come down it.

import { fileHolds, NotFoundError, TuckError, WrongKeyError } from "../base/mod.ts";
import type { Entry, EntryTable } from "../entries/mod.ts";
import type { Encryption, Roster } from "../trust/mod.ts";
import type { Gatherer } from "./gather.ts";
import { DEFAULT_WORK_FACTOR, Keyring } from "./keyring.ts";
import type { Credentials, Person } from "./person.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";
import type { Member } from "./types.ts";
import type { Unlock } from "./unlock/unlock.ts";
import type { Opening, VaultFile } from "./vault_file.ts";
import type { WritableVault } from "./writable_vault.ts";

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
  readonly staysOpen?: boolean;
}

/** Opens one vault for one caller. Disposal frees scrypt's memory. */
export class VaultOpener implements Disposable {
  readonly path: string;
  readonly #caller: Caller;
  readonly #keyring: Keyring;
  #sealed?: Promise<SealedFile | undefined>;
  /** The whole vault, if it has been opened with the passphrase or a key. */
  #opened?: OpenedFile;
  #gathering?: Promise<Gatherer>;
  #unlock?: Promise<Unlock | undefined>;

  constructor(path: string, caller: Caller) {
    this.path = path;
    this.#caller = caller;
    this.#keyring = new Keyring(caller, caller.person);
  }

  /** Whether the caller named any secret key. */
  get hasSecretKeys(): boolean {
    return this.#keyring.hasSecretKeys;
  }

  /** What the vault is encrypted to; nothing if there is no vault. It asks nothing. */
  async kind(): Promise<"passphrase" | "keys" | undefined> {
    return (await this.#file())?.to.kind;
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

  /** The entries again, if the file has changed since it was read. It asks for no passphrase. */
  async readIfChanged(): Promise<EntryTable | undefined> {
    const last = await this.#sealed;
    if (last && await fileHolds(this.path, last.bytes)) return undefined;
    const sealed = await SealedFile.read(this.path);
    if (!sealed) return undefined;
    using keyring = this.#keyring;
    const unlocked = await (await this.#shell())?.open(sealed);
    const opened = unlocked ?? await keyring.tryOpen(sealed);
    if (!opened) throw keyring.refusal(sealed);
    [this.#sealed, this.#opened] = [Promise.resolve(sealed), unlocked ? undefined : opened];
    return opened.entries;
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
  async change(options: ChangeOptions = {}): Promise<WritableVault> {
    // Since it was first read, another program may have saved it, or made it.
    if (options.staysOpen) {
      this.#sealed = Promise.resolve(await SealedFile.read(this.path) ?? this.#sealed);
    }
    await this.checkListApplies();
    const derivesAhead = this.#caller.person !== undefined && !options.staysOpen;
    const opened = await this.#openToChange(derivesAhead, options.takesCopy);
    const ifNew = opened ? undefined : await this.#chooseEncryption(options.newPrompt);
    const file = await this.#vaultFile({ opened, ifNew });
    if (derivesAhead && !options.takesCopy) await file.prepare();
    return await writable(file);
  }

  /** The vault, for a change of members. */
  async changeMembers(): Promise<WritableVault> {
    return await writable(await this.#vaultFile({ opened: await this.#openToChange(true, true) }));
  }

  /** The vault, for a sync. A missing one can only come from the remote. */
  async sync(): Promise<WritableVault> {
    const sealed = await this.#file();
    try {
      return await this.changeMembers();
    } catch (error) {
      const { clone } = await this.#gatherer();
      if (!(error instanceof WrongKeyError) || !await clone?.isPushed(sealed!.bytes)) throw error;
      // The remote has had this very file, so replacing it loses nothing. It may be from before the
      // caller's key was added, or be a forgery that `git pull` brought.
      if (sealed!.to.kind === "keys" && error.message === this.#keyring.refusal(sealed!).message) {
        return await writable(await this.#vaultFile({ replaceable: sealed }));
      }
      throw new WrongKeyError(error.message, {
        hint: `${error.hint}; if \`git pull\` brought this file, move it aside and sync again`,
      });
    }
  }

  /** Who can open the vault, and which keys a refused sync has left waiting to be accepted. */
  async roster(): Promise<Roster> {
    const [{ rosterOf }, gatherer] = [await import("../trust/mod.ts"), await this.#gatherer()];
    const waiting = await gatherer.records.waiting();
    if (waiting.length === 0) await this.mustExist();
    const opened = await this.kind() === "keys" ? await this.#openToRead(true) : undefined;
    return rosterOf(await gatherer.facts(opened), waiting);
  }

  /** Accepts the member with this name or key on this machine. */
  async accept(wanted: string): Promise<Member> {
    const { findMember } = await import("./members.ts");
    const member = await findMember((await this.roster()).members, wanted);
    await (await this.#gatherer()).records.accept(member.key);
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
    const { confirmRekeying, rekey } = await import("./members.ts");
    // A broken key file costs no passphrase, but a key's own is asked after the vault's.
    const listed = await keyring.listed();
    if (toOwnKeys) await keyring.secretKeys();
    const file = await this.#vaultFile({ opened: await this.#unseal(sealed, true) });
    const toKeys = toOwnKeys ? await keyring.toAllKeys() : undefined;
    const recipients = toKeys?.kind === "keys" ? toKeys.recipients : listed;
    await confirmRekeying(file, recipients);
    await rekey(
      file,
      recipients.length > 0 ? { kind: "keys", recipients } : await this.#newPassphrase(sealed),
    );
    return recipients.length;
  }

  /** Lets whoever holds the resulting token read the vault unasked for a while, or change it too. */
  async unlock(seconds: number, mayWrite: boolean): Promise<string> {
    await this.mustExist();
    const opened = await this.#unseal((await this.#file())!);
    const { Unlock } = await import("./unlock/unlock.ts");
    await (await this.#shell())?.end();
    const unlock = new Unlock(this.path, this.#keyring, { ...this.#caller, token: undefined });
    return await unlock.begin(opened, seconds, mayWrite);
  }

  /** Ends every unlock of the vault. */
  async lock(): Promise<void> {
    const { sweepUnlockFiles } = await import("./unlock/unlock_file.ts");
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

  async #openToChange(
    derivesAhead: boolean,
    askDespiteKeys?: boolean,
  ): Promise<OpenedFile | undefined> {
    const sealed = await this.#file();
    // Opening and saving are two derivations, and the second can have the first one's memory.
    if (derivesAhead && sealed?.to.kind === "passphrase") {
      await this.#keyring.warm(sealed.to.workFactor);
    }
    const unlocked = await (await this.#shell())?.openToChange(sealed);
    return sealed && (this.#opened ?? unlocked ?? await this.#unseal(sealed, askDespiteKeys));
  }

  /** Opens a file as the credentials say, or else by asking. */
  async #unseal(sealed: SealedFile, askDespiteKeys = false): Promise<OpenedFile> {
    const keyring = this.#keyring;
    const opened = await keyring.tryOpen(sealed);
    if (opened) return opened;
    const mayAsk = sealed.to.kind === "passphrase" && !await keyring.givenPassphrase() &&
      (askDespiteKeys || !keyring.hasSecretKeys);
    if (mayAsk) return await keyring.openByAsking(sealed, "Password: ");
    // A key file that cannot be read is the first thing to put right.
    if (!await keyring.givenPassphrase()) await keyring.secretKeys();
    throw keyring.refusal(sealed);
  }

  /** What a new vault is encrypted to. */
  async #chooseEncryption(prompt = "Password: "): Promise<Encryption> {
    const keyring = this.#keyring;
    const workFactor = keyring.workFactor ?? DEFAULT_WORK_FACTOR;
    const passphrase = await keyring.givenPassphrase();
    if (passphrase) return { kind: "passphrase", passphrase, workFactor };
    return keyring.hasSecretKeys || keyring.hasListed
      ? await keyring.toAllKeys()
      : await keyring.choosePassphrase(prompt, workFactor);
  }

  /** The passphrase that `passwd` moves a vault to. */
  async #newPassphrase({ to }: SealedFile): Promise<Encryption> {
    const keyring = this.#keyring;
    const workFactor = keyring.workFactor ??
      (to.kind === "passphrase" ? to.workFactor : DEFAULT_WORK_FACTOR);
    // Where keys opened the vault, a passphrase that was given can only be the new one.
    const passphrase = to.kind === "keys" && await keyring.givenPassphrase();
    if (passphrase) return { kind: "passphrase", passphrase, workFactor };
    return await keyring.choosePassphrase("New password: ", workFactor);
  }

  async #vaultFile(start: Pick<Opening, "opened" | "ifNew" | "replaceable">): Promise<VaultFile> {
    const { VaultFile } = await import("./vault_file.ts");
    // VaultFile owns the plaintext now. Drop our references, so a large vault is not in memory twice.
    this.#sealed = this.#opened = undefined;
    return new VaultFile(this.path, {
      ...start,
      gatherer: await this.#gatherer(),
      // The change is saved, so this must not fail it. At worst the next read asks.
      onSave: (saved) => this.#shell().then((unlock) => unlock?.renew(saved)).catch(() => {}),
    });
  }

  #gatherer(): Promise<Gatherer> {
    return this.#gathering ??= import("./gather.ts")
      .then(({ Gatherer }) => Gatherer.of(this.path, this.#keyring, this.#caller));
  }

  /** The unlock of the caller's shell, if it has a token. */
  async #shell(): Promise<Unlock | undefined> {
    if (this.#caller.token === undefined) return undefined;
    this.#unlock ??= import("./unlock/unlock.ts")
      .then(({ Unlock }) => new Unlock(this.path, this.#keyring, this.#caller));
    return await this.#unlock;
  }
}

async function writable(file: VaultFile): Promise<WritableVault> {
  return new (await import("./writable_vault.ts")).WritableVault(file);
}
