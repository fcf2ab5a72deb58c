// Decrypts one vault's file: with an unlock, else with the caller's credentials, else by asking.

import { TuckError, WrongKeyError } from "../base/mod.ts";
import type { Encryption } from "../trust/mod.ts";
import { Gatherer } from "./gather.ts";
import { DEFAULT_WORK_FACTOR, Keyring } from "./keyring.ts";
import type { Caller, Secrets } from "./person.ts";
import { placeOnDisk, readVault } from "./place.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";
import { type Unlock, unlocksOf } from "./unlock/unlocks.ts";

/** How {@linkcode Unsealer.open} differs from the usual. */
export interface UnsealOptions {
  /** Only an unlock that may write will do, and the keyring takes what it holds. */
  readonly toChange?: boolean;
  /** Asks for a passphrase though the caller named keys. */
  readonly askDespiteKeys?: boolean;
}

/** One caller's ways into one vault. */
export class Unsealer {
  readonly keyring: Keyring;
  readonly #path: string;
  readonly #caller: Caller;
  /** The person has typed a new vault's passphrase, and the vault is not saved yet. */
  #hasTypedNewPassphrase = false;
  #gatherer?: Promise<Gatherer>;

  constructor(path: string, caller: Caller) {
    this.#path = path;
    this.#caller = caller;
    this.keyring = new Keyring(caller, caller.person);
  }

  /** The file as it is now; nothing if there is none. */
  read(): Promise<SealedFile | undefined> {
    return readVault(this.#path);
  }

  /** What this machine knows of the vault. */
  gatherer(): Promise<Gatherer> {
    return this.#gatherer ??= placeOnDisk(this.#path, this.#caller.stateFolder)
      .then((place) => new Gatherer(place, this.keyring, this.#caller.person));
  }

  /** The file as it was when it had these bytes. */
  from(bytes: Uint8Array): Promise<SealedFile> {
    return SealedFile.from(bytes, this.#path);
  }

  /** Opens the file. With an unlock, that may be a later version of it. */
  async open(
    sealed: SealedFile,
    options: UnsealOptions = {},
  ): Promise<OpenedFile & { isUnlocked?: true }> {
    const unlocked = async (): Promise<OpenedFile & { isUnlocked: true } | undefined> => {
      const opened = await this.#withUnlock(sealed, options);
      return opened && { ...opened, isUnlocked: true };
    };
    return await unlocked() ?? await this.#withCredentials(sealed, options, unlocked);
  }

  /** Opens the file as though there were no unlock. */
  openAfresh(sealed: SealedFile, options: UnsealOptions = {}): Promise<OpenedFile> {
    return this.#withCredentials(sealed, options);
  }

  /** Opens the file if that takes no question, and no plugin, which may ask one. */
  async openQuietly(sealed: SealedFile): Promise<OpenedFile | undefined> {
    return await this.#withUnlock(sealed, { quietly: true }) ??
      await this.#inspect(await this.keyring.tryOpen(sealed, true));
  }

  /** Opens a later version of the file with what opened the last, or with an unlock. */
  async reopen(sealed: SealedFile): Promise<OpenedFile> {
    const opened = await this.#withUnlock(sealed, {}) ??
      await this.#inspect(await this.keyring.tryOpen(sealed));
    if (opened) return opened;
    if (sealed.to.kind === "keys" && this.keyring.hasSecretKeys) throw this.keyring.refusal(sealed);
    throw new WrongKeyError(`${sealed.label} has changed, and is locked`, {
      hint: "open it again",
    });
  }

  /** Gives the keyring what an unlock that may write holds, for a vault that is not on disk. */
  async holdSecrets(): Promise<void> {
    for await (const { grant } of this.#unlocks()) {
      if (grant.secrets) return await this.keyring.hold(grant.secrets);
    }
  }

  /** Keeps the caller's unlocks alive after a save. */
  async afterSave(saved: OpenedFile): Promise<void> {
    for await (const unlock of this.#unlocks()) {
      const { renew } = await import("./unlock/granting.ts");
      await renew(unlock, saved, unlock.grant.secrets && await this.keyring.secretsOf(saved));
    }
    if (this.#hasTypedNewPassphrase) await this.#unlockAfterTyping(saved);
    this.#hasTypedNewPassphrase = false;
  }

  /** Whether `line` answers the question that opening the vault with no unlock would ask. */
  async isPassphrase(line: string, held?: Secrets): Promise<boolean> {
    const { passphraseFile, identityFiles } = this.#caller;
    const sealed = await this.read();
    if (!sealed || line === "") return false;
    try {
      if (sealed.to.kind === "passphrase") {
        if (passphraseFile) return false;
        if (held) return line === held.passphrase;
        using keyring = new Keyring({ passphrase: line });
        return await keyring.tryOpen(sealed) !== undefined;
      }
      // Only a protected key is tried. A plugin would count the line as a wrong PIN.
      const keys = await new Keyring({ identityFiles, keyPassphrase: line }).secretKeys();
      return await Promise.any(keys.flatMap((key) => key.unlock?.().then(() => true) ?? []));
    } catch {
      return false;
    }
  }

  /** What a new vault is encrypted to. */
  async chooseEncryption(prompt = "Password: "): Promise<Encryption> {
    const { keyring } = this;
    const workFactor = keyring.workFactor ?? DEFAULT_WORK_FACTOR;
    const passphrase = await keyring.givenPassphrase();
    if (passphrase) return { kind: "passphrase", passphrase, workFactor };
    if (keyring.hasSecretKeys || keyring.hasListed) return await keyring.toAllKeys();
    const chosen = await keyring.choosePassphrase(prompt, workFactor);
    this.#hasTypedNewPassphrase = await this.#startsUnlock();
    return chosen;
  }

  /** The passphrase that `passwd` moves a vault to. */
  async newPassphrase({ to }: SealedFile): Promise<Encryption> {
    const { keyring } = this;
    const workFactor = keyring.workFactor ??
      (to.kind === "passphrase" ? to.workFactor : DEFAULT_WORK_FACTOR);
    // Where keys opened the vault, a passphrase that was given can only be the new one.
    const passphrase = to.kind === "keys" && await keyring.givenPassphrase();
    if (passphrase) return { kind: "passphrase", passphrase, workFactor };
    return await keyring.choosePassphrase("New password: ", workFactor);
  }

  async #inspect(opened: OpenedFile | undefined): Promise<OpenedFile | undefined> {
    return opened && await (await this.gatherer()).inspect(opened);
  }

  #unlocks(): AsyncGenerator<Unlock> {
    return unlocksOf(this.#path, this.#caller);
  }

  async #withUnlock(
    sealed: SealedFile,
    { toChange, quietly }: { toChange?: boolean; quietly?: boolean },
  ): Promise<OpenedFile | undefined> {
    const inspect = (opened?: OpenedFile): Promise<OpenedFile | undefined> => this.#inspect(opened);
    const user = { keyring: this.keyring, person: this.#caller.person, quietly, inspect };
    for await (const unlock of this.#unlocks()) {
      const { secrets } = unlock.grant;
      if (toChange && !secrets) continue;
      if (toChange) await this.keyring.hold(secrets!);
      const { openWithUnlock } = await import("./unlock/opening.ts");
      const opened = await openWithUnlock(unlock, sealed, user);
      if (!opened) continue;
      if (unlock.label.scope === "global") {
        user.person?.spared?.((line) => this.isPassphrase(line, secrets));
      }
      return opened;
    }
  }

  /**
   * @param afterWaiting Another way in, to try if a tuck that asked first has kept this one
   * waiting.
   */
  async #withCredentials(
    sealed: SealedFile,
    { askDespiteKeys }: UnsealOptions,
    afterWaiting?: () => Promise<OpenedFile | undefined>,
  ): Promise<OpenedFile> {
    const { keyring } = this;
    const quietly = await this.#inspect(await keyring.tryOpen(sealed, true));
    if (quietly) return quietly;

    const hasPassphrase = await keyring.givenPassphrase() !== undefined;
    const willAsk = sealed.to.kind === "keys"
      ? await keyring.hasKeyThatAsks()
      : !hasPassphrase && (askDespiteKeys || !keyring.hasSecretKeys);
    if (willAsk) {
      const unlocked = afterWaiting && await this.#caller.person?.takeTurn() &&
        await afterWaiting();
      if (unlocked) return unlocked;
      this.#caller.person?.spared?.(undefined);
      const opened = await this.#inspect(
        sealed.to.kind === "keys"
          ? await keyring.tryOpen(sealed)
          : await keyring.openByAsking(sealed, "Password: "),
      );
      if (opened && await this.#startsUnlock()) await this.#unlockAfterTyping(opened);
      if (opened) return opened;
    }
    // A key file that cannot be read is the first thing to put right.
    if (!hasPassphrase) await keyring.secretKeys();
    throw keyring.refusal(sealed);
  }

  /** Whether an answer starts a global unlock. One that a script pipes in does not. */
  async #startsUnlock(): Promise<boolean> {
    const { unlockSeconds, person } = this.#caller;
    return unlockSeconds !== undefined && await person?.interactive() === true;
  }

  /** A global unlock that is there already stays as it is: it may last longer, or allow changes. */
  async #unlockAfterTyping(opened: OpenedFile): Promise<void> {
    const { unlockGlobally } = await import("./unlock/granting.ts");
    const holder = this.#caller;
    for await (const { label, grant } of this.#unlocks()) {
      const stillOpens = grant.secrets || label.digest === await opened.sealed.digest();
      if (label.scope === "global" && stillOpens) return;
    }
    try {
      await unlockGlobally({
        vaultPath: this.#path,
        holder,
        opened,
        seconds: holder.unlockSeconds!,
      });
    } catch (error) {
      // The vault is open, so the command goes on.
      const reason = error instanceof TuckError ? error.message : "it needs --allow-run";
      if (!(error instanceof TuckError || error instanceof Deno.errors.NotCapable)) throw error;
      holder.person?.note(`warning: TUCK_UNLOCK has no effect: ${reason}`);
    }
  }
}
