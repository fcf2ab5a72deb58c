import { TuckError } from "../../base/mod.ts";
import { type Entries, EntryTable } from "../../entries/mod.ts";
import type { WritableVault } from "../../vault/mod.ts";
import type { VaultOpener } from "../../vault/opener.ts";
import type { Copied, ViewerHost } from "../../viewer/mod.ts";
import type { Context } from "../context.ts";
import { explain } from "../explain.ts";
import type { ClipboardCountdown } from "../clipboard/mod.ts";
import { checkOneKindOfKey, opener } from "../vault_access.ts";

type Ask = (prompt: string) => Promise<string[] | undefined>;

/** Gives the viewer access to the vault and the clipboard. */
export class VaultHost implements ViewerHost {
  /** Notes that arrived while the viewer had the screen, to be printed when it closes. */
  readonly notes: string[] = [];
  readonly #context: Context;
  readonly #clip: ClipboardCountdown;
  readonly #opener: VaultOpener;
  /** The entries as first read. Undefined if there was no vault. */
  readonly #initial?: EntryTable;
  /** Opened for writing at the first change. */
  #vault?: WritableVault;

  private constructor(
    context: Context,
    clip: ClipboardCountdown,
    opener: VaultOpener,
    initial?: EntryTable,
  ) {
    this.#context = context;
    this.#clip = clip;
    this.#opener = opener;
    this.#initial = initial;
  }

  static async open(context: Context, clip: ClipboardCountdown, name?: string): Promise<VaultHost> {
    const vault = opener(context);
    if (name !== undefined) await vault.mustExist(name);
    await vault.checkListApplies();
    return new VaultHost(context, clip, vault, await vault.kind() && await vault.read());
  }

  get entries(): EntryTable {
    return this.#vault?.entries ?? this.#initial ?? new EntryTable();
  }

  get created(): boolean {
    return !this.#initial && this.#vault?.exists === true;
  }

  async update<T>(change: (entries: Entries) => T, ask: Ask): Promise<T> {
    using _ = this.#context.person.useDialog({
      note: (message) => this.notes.push(message),
      async secret(prompt) {
        const answer = await ask(prompt);
        if (answer === undefined) throw new TuckError("nothing was saved");
        return answer;
      },
    });
    try {
      if (!this.#initial) checkOneKindOfKey(this.#context);
      this.#vault ??= await this.#opener.change({
        newPrompt: "Password for the new vault: ",
        staysOpen: true,
      });
      return await this.#vault.update(change);
    } catch (error) {
      throw explain(error);
    }
  }

  async copy(secret: string, onClearFailed: (error: TuckError) => void): Promise<Copied> {
    try {
      const caveat = await this.#clip.copy(secret, onClearFailed);
      return { seconds: this.#clip.seconds, unconfirmed: caveat !== "" };
    } catch (error) {
      throw explain(error);
    }
  }
}
