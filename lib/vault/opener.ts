// The one way from a passphrase, a key or an unlock to the entries. The command line and
// `openVault` both come down it. Each step is imported when it is reached, so that an unlocked read
// loads no age.

import { fileHolds, NotFoundError, TuckError, WrongKeyError } from "../base/mod.ts";
import { type Entry, EntryTable } from "../entries/mod.ts";
import type { Roster } from "../trust/mod.ts";
import type { Gatherer } from "./gather.ts";
import type { Caller } from "./person.ts";
import type { OpenedFile, SealedFile } from "./sealed_file.ts";
import type { Member } from "./types.ts";
import type { Loan, Terms } from "./unlock/granting.ts";
import type { LockReport, LockWatch } from "./unlock/lock.ts";
import type { Watcher } from "./unlock/unlock_file.ts";
import { type Copy, currentCopy, lentCopy, unlocksOf } from "./unlock/unlocks.ts";
import type { Unsealer } from "./unsealer.ts";
import type { Opening, VaultFile } from "./vault_file.ts";
import type { WritableVault } from "./writable_vault.ts";

export type { Caller, LockWatch };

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
  #loadedUnsealer?: Unsealer;
  /** The vault as an unlock has it. Looked for only until the file itself has been read. */
  #copy?: Promise<Copy | undefined>;
  #sealed?: Promise<SealedFile | undefined>;
  /** The whole vault, if it has been opened with the passphrase or a key. */
  #opened?: OpenedFile;
  /** Why the entries that were last read should not be relied on. The person has been told. */
  warning?: string;

  constructor(path: string, caller: Caller) {
    this.path = path;
    this.#caller = caller;
  }

  /** Whether the caller named any secret key. */
  get hasSecretKeys(): boolean {
    return Boolean(this.#caller.identities?.length || this.#caller.identityFiles?.length);
  }

  /** What the vault is encrypted to; nothing if there is no vault. It asks nothing. */
  async kind(): Promise<"passphrase" | "keys" | undefined> {
    return (await this.#unlockedCopy())?.kind ?? (await this.#file())?.to.kind;
  }

  /** Refuses a missing vault, as a missing entry if one is what the caller is after. */
  async mustExist(entry?: string): Promise<void> {
    if (await this.kind()) return;
    const kind = entry === undefined ? TuckError : NotFoundError;
    throw new kind(`there is no vault at ${this.path}`, {
      hint:
        "check --vault and TUCK_VAULT; `tuck add NAME` creates a vault, and `tuck sync` fetches one",
    });
  }

  /** The entries of a vault that exists. */
  async read(): Promise<EntryTable> {
    const unlocked = await this.#entriesOfCopy();
    if (unlocked) return unlocked;
    await this.mustExist();
    using _ = this;
    return this.#warning(await this.#openToRead()).entries;
  }

  /**
   * The entries as they are now, if an unlock or the credentials open the vault; nothing if it is
   * locked. It asks nothing. This opener remembers an answer that it was given earlier.
   */
  async readUnasked(): Promise<EntryTable | undefined> {
    this.#copy =
      this.#sealed =
      this.#opened =
      this.warning =
        undefined;
    const unlocked = await this.#entriesOfCopy();
    if (unlocked) return unlocked;
    await this.mustExist();
    using _ = this;
    const opened = await (await this.#unsealer()).openQuietly((await this.#file())!);
    return opened && this.#warning(opened).entries;
  }

  /** The entries again, if the file has changed since it was read. It asks for no passphrase. */
  async readIfChanged(): Promise<EntryTable | undefined> {
    const last = await this.#sealed ?? await this.#copy;
    if (last && await fileHolds(this.path, last.bytes)) return undefined;
    const unsealer = await this.#unsealer();
    const sealed = await unsealer.read();
    if (!sealed) return undefined;
    using _ = this;
    const opened = await unsealer.reopen(sealed);
    [this.#sealed, this.#opened] = [Promise.resolve(opened.sealed), undefined];
    return this.#warning(opened).entries;
  }

  /** One entry, or an error that says why there is none. */
  async readEntry(name: string): Promise<Entry> {
    const unlocked = await this.#entriesOfCopy();
    if (unlocked) return unlocked.require(name);
    await this.mustExist(name);
    const whole = (await this.#file())!;
    const part = whole.only(name);
    using _ = this;
    const { entries, fileKey, sealed } = this.#warning(await (await this.#unsealer()).open(part));
    // Only the whole vault can suggest other names.
    if (sealed !== part) return entries.require(name);
    return entries.get(name) ?? (await whole.openWithFileKey(fileKey)).entries.require(name);
  }

  /**
   * The vault, to change. A missing one is created by the first save. With a person there, the key
   * for that save is derived from here on, while they type.
   */
  async change(options: ChangeOptions = {}): Promise<WritableVault> {
    const unsealer = await this.#unsealer();
    // Since it was first read, another program may have saved it, or made it.
    if (options.staysOpen) {
      // A vault that has gone is not a new one. With what was read of it, the save will say so.
      const copy = await this.#unlockedCopy();
      const last = copy ? unsealer.from(copy.bytes) : this.#sealed;
      this.#sealed = Promise.resolve(await unsealer.read() ?? last);
    }
    await this.checkListApplies();
    const derivesAhead = this.#caller.person !== undefined && !options.staysOpen;
    const opened = await this.#openToChange(derivesAhead, options.takesCopy);
    const ifNew = opened ? undefined : await unsealer.chooseEncryption(options.newPrompt);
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
      const { place } = await this.#gatherer();
      await place.findClone();
      if (!(error instanceof WrongKeyError) || !await place.clone?.isPushed(sealed!.bytes)) {
        throw error;
      }
      // The remote has had this very file, so replacing it loses nothing. It may be from before the
      // caller's key was added, or be a forgery that `git pull` brought.
      const { keyring } = await this.#unsealer();
      if (sealed!.to.kind === "keys" && error.message === keyring.refusal(sealed!).message) {
        return await writable(await this.#vaultFile({ replaceable: sealed }));
      }
      const { known } = await (await this.#gatherer()).memory(undefined);
      if (known.files.includes(await sealed!.digest())) throw error;
      throw new WrongKeyError(error.message, {
        hint: `${error.hint}; if \`git pull\` brought this file, move it aside and sync again`,
      });
    }
  }

  /** Who can open the vault, and which keys a refused sync has left waiting to be accepted. */
  async roster(): Promise<Roster> {
    const [{ rosterOf }, gatherer] = [await import("../trust/mod.ts"), await this.#gatherer()];
    const waiting = await gatherer.place.records.waiting();
    if (waiting.length === 0) await this.mustExist();
    const opened = await this.kind() === "keys" ? await this.#openToRead(true) : undefined;
    return rosterOf(await gatherer.facts(opened), waiting);
  }

  /** Accepts the members with these names or keys on this machine; none, if one is unknown. */
  async accept(wanted: readonly string[]): Promise<Member[]> {
    const { findMember } = await import("./members.ts");
    const { members } = await this.roster();
    const found = await Promise.all(wanted.map((one) => findMember(members, one, true)));
    await (await this.#gatherer()).place.records.accept(...found.map(({ key }) => key));
    return found;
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
    const unsealer = await this.#unsealer();
    const { keyring } = unsealer;
    const { confirmRekeying, rekey } = await import("./members.ts");
    // A broken key file costs no passphrase, but a key's own is asked after the vault's.
    const listed = await keyring.listed();
    if (toOwnKeys) await keyring.secretKeys();
    const opened = await unsealer.openAfresh(sealed, { askDespiteKeys: true });
    const file = await this.#vaultFile({ opened });
    const toKeys = toOwnKeys ? await keyring.toAllKeys() : undefined;
    const recipients = toKeys?.kind === "keys" ? toKeys.recipients : listed;
    await confirmRekeying(file, recipients);
    await rekey(
      file,
      recipients.length > 0 ? { kind: "keys", recipients } : await unsealer.newPassphrase(sealed),
    );
    return recipients.length;
  }

  /** Lets a shell read the vault unasked for a while, or change it too. Returns its TUCK_TOKEN. */
  async unlockShell(seconds: number, mayWrite: boolean): Promise<string> {
    const { unlockShell } = await import("./unlock/granting.ts");
    return await unlockShell(await this.#openToUnlock(seconds, mayWrite));
  }

  /** Lets every program of the user do that. */
  async unlockGlobally(seconds: number, mayWrite: boolean): Promise<void> {
    const { checkPlaceForToken, unlockGlobally } = await import("./unlock/granting.ts");
    await this.mustExist();
    await checkPlaceForToken(this.#caller);
    await unlockGlobally(await this.#openToUnlock(seconds, mayWrite));
  }

  /** Seals a few entries for another tuck, which {@linkcode borrow}s them with the loan's token. */
  async lend(entries: EntryTable): Promise<Loan> {
    const { lend } = await import("./unlock/granting.ts");
    return await lend(this.path, this.#caller, entries.plaintext());
  }

  /** The entries of this vault that are lent under `token`, while the loan lasts. */
  async borrow(token: string): Promise<EntryTable | undefined> {
    const plaintext = await lentCopy(this.path, token);
    return plaintext && new EntryTable(plaintext);
  }

  /**
   * When the last of the caller's unlocks ends, in milliseconds since 1970; nothing without one.
   */
  async unlockedUntil(): Promise<number | undefined> {
    const unlocks = await Array.fromAsync(unlocksOf(this.path, this.#caller));
    return unlocks.length > 0 ? Math.max(...unlocks.map(({ label }) => label.expires)) : undefined;
  }

  /** Ends every unlock of the vault. */
  async lock(): Promise<LockReport> {
    return await (await import("./unlock/lock.ts")).lock(this.path, this.#caller.stateFolder);
  }

  /**
   * For a program that keeps the entries. Call it before reading, so that no `tuck lock` is missed.
   */
  async watchForLock(watcher: Watcher): Promise<LockWatch> {
    const { watchForLock } = await import("./unlock/lock.ts");
    return await watchForLock(this.path, watcher, this.#caller.stateFolder);
  }

  [Symbol.dispose](): void {
    this.#loadedUnsealer?.keyring[Symbol.dispose]();
  }

  async #unsealer(): Promise<Unsealer> {
    const { Unsealer } = await import("./unsealer.ts");
    return this.#loadedUnsealer ??= new Unsealer(this.path, this.#caller);
  }

  async #unlockedCopy(): Promise<Copy | undefined> {
    return this.#sealed ? undefined : await (this.#copy ??= currentCopy(this.path, this.#caller));
  }

  async #entriesOfCopy(): Promise<EntryTable | undefined> {
    const copy = await this.#unlockedCopy();
    if (copy?.isGlobal) {
      this.#caller.person?.spared?.(async (line) =>
        await (await this.#unsealer()).isPassphrase(line)
      );
    }
    return copy && new EntryTable(copy.plaintext);
  }

  #file(): Promise<SealedFile | undefined> {
    return this.#sealed ??= this.#unsealer().then((unsealer) => unsealer.read());
  }

  async #openToRead(askDespiteKeys?: boolean): Promise<OpenedFile> {
    const opened = await (await this.#unsealer()).open((await this.#file())!, { askDespiteKeys });
    // An unlock that only reads must not be the way to a later change.
    if (!opened.isUnlocked) this.#opened = opened;
    return opened;
  }

  async #openToChange(
    derivesAhead: boolean,
    askDespiteKeys?: boolean,
  ): Promise<OpenedFile | undefined> {
    const [unsealer, sealed] = [await this.#unsealer(), await this.#file()];
    // Opening and saving are two derivations, and the second can have the first one's memory.
    if (derivesAhead && sealed?.to.kind === "passphrase") {
      await unsealer.keyring.warm(sealed.to.workFactor);
    }
    if (!sealed) return void await unsealer.holdSecrets();
    return this.#opened ?? await unsealer.open(sealed, { toChange: true, askDespiteKeys });
  }

  /** An unlock is never made from another, which would let a program extend its own time. */
  async #openToUnlock(seconds: number, mayWrite: boolean): Promise<Terms> {
    await this.mustExist();
    const unsealer = await this.#unsealer();
    const opened = this.#warning(await unsealer.openAfresh((await this.#file())!));
    const secrets = mayWrite ? await unsealer.keyring.secretsOf(opened) : undefined;
    return { vaultPath: this.path, holder: this.#caller, opened, seconds, secrets };
  }

  async #vaultFile(start: Pick<Opening, "opened" | "ifNew" | "replaceable">): Promise<VaultFile> {
    const [{ VaultFile }, unsealer] = [await import("./vault_file.ts"), await this.#unsealer()];
    // VaultFile owns the plaintext now. Drop our references, so a large vault is not in memory
    // twice.
    this.#copy = this.#sealed = this.#opened = undefined;
    return new VaultFile({
      ...start,
      gatherer: await this.#gatherer(),
      // The change is saved, so this must not fail it. At worst the next read asks.
      onSave: (saved) => unsealer.afterSave(saved).catch(() => {}),
    });
  }

  async #gatherer(): Promise<Gatherer> {
    return await (await this.#unsealer()).gatherer();
  }

  #warning(opened: OpenedFile): OpenedFile {
    this.warning = opened.warning;
    if (opened.warning) this.#caller.person?.note(`warning: ${opened.warning}`);
    return opened;
  }
}

async function writable(file: VaultFile): Promise<WritableVault> {
  return new (await import("./writable_vault.ts")).WritableVault(file);
}
