import { TuckError } from "../../base/mod.ts";
import type { Entries, EntryTable } from "../../entries/mod.ts";
import { noVault } from "../../vault/access.ts";
import { cannotFollow, LiveVault } from "../../vault/live.ts";
import { checkListApplies } from "../../vault/mod.ts";
import type { AskPassphrase, Copied, ViewerHost } from "../../viewer/mod.ts";
import type { ClipboardCountdown } from "../clipboard/mod.ts";
import type { Context } from "../context.ts";
import { explain } from "../explain.ts";
import { accessOf, checkOneKindOfKey } from "../vault_access.ts";

/** Gives the viewer access to the vault and the clipboard. */
export class VaultHost implements ViewerHost {
  /** Notes that arrived while the viewer had the screen, to be printed when it closes. */
  readonly notes: string[] = [];
  readonly vault: LiveVault;
  /** Whether the viewer's first save made the vault. */
  created = false;
  readonly #context: Context;
  readonly #clip: ClipboardCountdown;

  private constructor(context: Context, clip: ClipboardCountdown, vault: LiveVault) {
    this.#context = context;
    this.#clip = clip;
    this.vault = vault;
  }

  /** @param name The entry that the viewer is opened for. A missing vault is then an error. */
  static async open(context: Context, clip: ClipboardCountdown, name?: string): Promise<VaultHost> {
    const access = accessOf(context);
    await checkListApplies(access);
    const vault = context.use(await LiveVault.at(access.path, access.caller));
    await vault.watch("viewer");
    if (!await vault.open() && name !== undefined) throw noVault(vault.path, name);
    return new VaultHost(context, clip, vault);
  }

  get entries(): EntryTable {
    return this.vault.entries;
  }

  get warning(): string | undefined {
    return this.vault.snapshot?.warning;
  }

  hasChanged(): boolean {
    return this.vault.hasChanged();
  }

  wasLocked(): boolean {
    return this.vault.wasLocked();
  }

  async reload(): Promise<boolean> {
    const state = await this.#asking(() => Promise.resolve(undefined), () => this.vault.refresh());
    if (state === "locked") throw cannotFollow(this.vault.path, state);
    return state === "changed";
  }

  async reopen(ask: AskPassphrase): Promise<void> {
    if (!await this.#asking(ask, () => this.vault.open())) throw noVault(this.vault.path);
  }

  update<T>(change: (entries: Entries) => T, ask: AskPassphrase): Promise<T> {
    return this.#asking(ask, async () => {
      const isNew = !this.vault.snapshot;
      if (isNew) checkOneKindOfKey(this.#context);
      const result = await this.vault.update(change, "Password for the new vault: ");
      this.created ||= isNew;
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
