import { stampOf } from "../../base/file_stamp.ts";
import { TuckError } from "../../base/mod.ts";
import { type Entries, EntryTable } from "../../entries/mod.ts";
import type { WritableVault } from "../../vault/mod.ts";
import type { LockWatch, VaultOpener } from "../../vault/opener.ts";
import type { AskPassphrase, Copied, ViewerHost } from "../../viewer/mod.ts";
import type { ClipboardCountdown } from "../clipboard/mod.ts";
import type { Context } from "../context.ts";
import { explain } from "../explain.ts";
import { checkOneKindOfKey, opener } from "../vault_access.ts";

/** Gives the viewer access to the vault and the clipboard. */
export class VaultHost implements ViewerHost {
  /** Notes that arrived while the viewer had the screen, to be printed when it closes. */
  readonly notes: string[] = [];
  readonly #context: Context;
  readonly #clip: ClipboardCountdown;
  #opener: VaultOpener;
  /** Whether a vault was read, as opposed to made here. */
  #wasRead = false;
  #entries = new EntryTable();
  /** Opened for writing at the first change. */
  #vault?: WritableVault;
  /** The file's stamp when it was last read or saved, or reading it last failed. */
  #stamp?: string;
  /** Set when the opener has seen a file whose entries we did not get, and takes it for known. */
  #mustReopen = false;
  #lockWatch?: LockWatch;

  private constructor(context: Context, clip: ClipboardCountdown) {
    this.#context = context;
    this.#clip = clip;
    this.#opener = opener(context);
    this.#stamp = stampOf(context.vaultPath);
  }

  static async open(context: Context, clip: ClipboardCountdown, name?: string): Promise<VaultHost> {
    const host = new VaultHost(context, clip);
    const vault = host.#opener;
    if (name !== undefined) await vault.mustExist(name);
    await vault.checkListApplies();
    await host.#watchForLock();
    if (await vault.kind()) host.#take(await vault.read());
    host.#lockWatch?.setHolding(true);
    return host;
  }

  get entries(): EntryTable {
    return this.#entries;
  }

  get warning(): string | undefined {
    return this.#opener.warning;
  }

  get created(): boolean {
    return !this.#wasRead && this.#vault?.exists === true;
  }

  hasChanged(): boolean {
    const stamp = stampOf(this.#context.vaultPath);
    return stamp !== undefined && stamp !== this.#stamp;
  }

  wasLocked(): boolean {
    return this.#lockWatch?.wasLocked() ?? false;
  }

  async reload(): Promise<boolean> {
    // The stamp comes first, so that a save during the read is seen next time.
    this.#stamp = stampOf(this.#context.vaultPath);
    if (this.#mustReopen) throw new TuckError("the vault must be opened again");
    const decline = (): Promise<undefined> => Promise.resolve(undefined);
    const entries = await this.#asking(decline, () => this.#opener.readIfChanged());
    if (entries) this.#take(entries);
    return entries !== undefined;
  }

  async reopen(ask: AskPassphrase): Promise<void> {
    this.#stamp = stampOf(this.#context.vaultPath);
    // The old opener would go on with the passphrase or unlock that no longer works.
    const vault = opener(this.#context);
    this.#take(await this.#asking(ask, () => vault.read()));
    this.#opener = vault;
    this.#vault = undefined;
    this.#mustReopen = false;
  }

  update<T>(change: (entries: Entries) => T, ask: AskPassphrase): Promise<T> {
    return this.#asking(ask, async () => {
      const vault = this.#vault ??= await this.#openForWriting();
      const result = await vault.update(change);
      // At once, while no other program can have finished a save on top of ours.
      this.#stamp = stampOf(this.#context.vaultPath);
      this.#entries = vault.entries;
      this.#mustReopen = false;
      return result;
    });
  }

  async copy(secret: string, onClearFailed: (error: TuckError) => void): Promise<Copied> {
    try {
      const caveat = await this.#clip.copy(secret, onClearFailed);
      return { seconds: this.#clip.seconds, unconfirmed: caveat !== "" };
    } catch (error) {
      throw explain(error);
    }
  }

  /** Where the watch's file cannot be written, the vault can still be viewed. */
  async #watchForLock(): Promise<void> {
    try {
      this.#lockWatch = this.#context.use(await this.#opener.watchForLock("viewer"));
    } catch (error) {
      this.#context.person.note(
        `warning: \`tuck lock\` will not close this viewer: ${explain(error).message}`,
      );
    }
  }

  async #openForWriting(): Promise<WritableVault> {
    if (!this.#wasRead) checkOneKindOfKey(this.#context);
    try {
      const newPrompt = "Password for the new vault: ";
      return await this.#opener.change({ newPrompt, staysOpen: true });
    } catch (error) {
      this.#mustReopen ||= this.hasChanged();
      throw error;
    }
  }

  #take(entries: EntryTable): void {
    this.#entries = entries;
    this.#wasRead ||= this.#vault === undefined;
  }

  /** Does work whose questions and notes must go to the viewer, since that has the screen. */
  async #asking<T>(ask: AskPassphrase, work: () => Promise<T>): Promise<T> {
    using _ = this.#context.person.useOverlay({
      note: (message) => this.notes.push(message),
      async secret(prompt, isNew) {
        const answer = await ask(prompt, isNew);
        if (answer === undefined) throw new TuckError("nothing was saved");
        return answer;
      },
    });
    try {
      return await work();
    } catch (error) {
      throw explain(error);
    }
  }
}
