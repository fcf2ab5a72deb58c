// What an unlocked shell can do without being asked.

import { DamagedVaultError } from "../../base/mod.ts";
import type { Keyring } from "../keyring.ts";
import type { Person } from "../person.ts";
import type { OpenedFile, SealedFile } from "../sealed_file.ts";
import { type Grant, newToken, noteFolder, sweepUnlockFiles, UnlockFile } from "./unlock_file.ts";

/** A shell, and the machine that it is on. */
export interface Shell {
  readonly token?: string;
  readonly stateFolder?: string;
  readonly person?: Person;
}

/** One shell's unlock of one vault. Without a grant that still lasts, it opens nothing. */
export class Unlock {
  readonly #path: string;
  readonly #keyring: Keyring;
  readonly #shell: Shell;
  readonly #token: string;
  readonly #file: Promise<UnlockFile | undefined>;

  constructor(vaultPath: string, keyring: Keyring, shell: Shell) {
    this.#path = vaultPath;
    this.#keyring = keyring;
    this.#shell = shell;
    this.#token = shell.token ?? newToken();
    this.#file = UnlockFile.of(vaultPath, this.#token);
  }

  /** Seals the file's key, and with `mayWrite` what opened it too. Returns the token. */
  async begin(opened: OpenedFile, seconds: number, mayWrite: boolean): Promise<string> {
    const { stateFolder, person } = this.#shell;
    await sweepUnlockFiles(stateFolder);
    const secrets = mayWrite ? await this.#keyring.secretsOf(opened) : undefined;
    const expires = Date.now() + seconds * 1000;
    await (await this.#file)!.write({ fileKey: opened.fileKey, expires, secrets });
    if (!await noteFolder(stateFolder)) {
      person?.note(
        "warning: `tuck lock` ends this only from a shell with the same XDG_RUNTIME_DIR",
      );
    }
    return this.#token;
  }

  /** Opens the vault to read it. */
  async open(sealed: SealedFile): Promise<OpenedFile | undefined> {
    const grant = await this.#grant();
    return grant && await this.#openWith(grant, sealed);
  }

  /** Opens the vault, if the shell may change it, and hands what it holds to the keyring. */
  async openToChange(sealed: SealedFile | undefined): Promise<OpenedFile | undefined> {
    const grant = await this.#grant();
    if (!grant?.secrets) return undefined;
    await this.#keyring.hold(grant.secrets);
    return sealed && await this.#openWith(grant, sealed);
  }

  /** Moves the grant, if it still lasts, to another version of the vault. */
  async renew(opened: OpenedFile): Promise<void> {
    const grant = await this.#grant();
    if (!grant) return;
    const secrets = grant.secrets && await this.#keyring.secretsOf(opened);
    await (await this.#file)!.write({ fileKey: opened.fileKey, expires: grant.expires, secrets });
  }

  async end(): Promise<void> {
    await (await this.#file)?.remove();
  }

  async #grant(): Promise<Grant | undefined> {
    return await (await this.#file)?.read();
  }

  async #openWith(
    { fileKey, secrets }: Grant,
    sealed: SealedFile,
  ): Promise<OpenedFile | undefined> {
    try {
      return { ...await sealed.openWithFileKey(fileKey), passphrase: secrets?.passphrase };
    } catch (error) {
      // Another save has another key. Real damage shows again once the passphrase is known.
      if (!(error instanceof DamagedVaultError)) throw error;
    }
    if (secrets) await this.#keyring.hold(secrets);
    const opened = secrets && await this.#keyring.tryOpen(sealed);
    if (opened) {
      await this.renew(opened).catch(() => {});
      return opened;
    }
    await Promise.all([this.end(), this.#keyring.hold({})]);
    const how = secrets ? "has another passphrase or other keys now" : "was changed from elsewhere";
    this.#shell.person?.note(`${this.#path} ${how}, which ended this shell's unlock`);
  }
}
