import { keyboard } from "../asking/keyboard.ts";
import { note } from "../asking/mod.ts";
import { TuckError, variable } from "../base/mod.ts";
import { type Entries, EntryTable } from "../entries/mod.ts";
import type { VaultFile } from "../vault/mod.ts";
import type { VaultOpener } from "../vault/opener.ts";
import { type Copied, runViewer, type ViewerHost } from "../viewer/mod.ts";
import type { Context } from "./context.ts";
import { explain } from "./explain.ts";
import { TimedClip } from "./timed_clip.ts";
import { checkOneKindOfKey, noteWarnings, opener } from "./vault_access.ts";

type Ask = (prompt: string) => Promise<string[] | undefined>;

/**
 * Runs the viewer, or with `name` only its form on that entry. It gives false, having done nothing,
 * where there is no screen or no keyboard.
 */
export async function view(context: Context, name?: string): Promise<boolean> {
  if (!Deno.stdout.isTerminal() || variable("TERM") === "dumb") return false;
  const terminal = keyboard()?.withOutput(Deno.stdout);
  if (!terminal) return false;
  await using clip = new TimedClip();
  const host = await VaultHost.open(context, clip, name);
  const edit = name === undefined ? undefined : host.entries.require(name);
  const color = variable("NO_COLOR") === undefined;
  const ending = await runViewer(host, { terminal, color, edit, title: context.vaultPath });
  context.person.releaseTerminal();
  noteWarnings(host.entries);
  for (const message of new Set(host.notes)) note(message);
  if (host.created) note(`created a new vault at ${context.vaultPath}`);
  if (ending === "idle") note("closed after five idle minutes");
  if (edit && ending !== "saved") note("nothing was changed");
  else if (edit) {
    note(
      `saved the change to "${edit.name}"${
        host.entries.get(edit.name) ? "" : ", under its new name"
      }`,
    );
  }
  // Someone who copies and quits has yet to paste.
  await clip.countDown();
  return true;
}

/** The viewer's way to the vault and the clipboard. */
class VaultHost implements ViewerHost {
  /** What the vault had to say while the viewer had the screen. */
  readonly notes: string[] = [];
  readonly #context: Context;
  readonly #clip: TimedClip;
  readonly #opener: VaultOpener;
  /** As first read; nothing if there was no vault. */
  readonly #read?: EntryTable;
  /** Nothing until the first change. */
  #vault?: VaultFile;

  private constructor(context: Context, clip: TimedClip, opener: VaultOpener, read?: EntryTable) {
    this.#context = context;
    this.#clip = clip;
    this.#opener = opener;
    this.#read = read;
  }

  static async open(context: Context, clip: TimedClip, name?: string): Promise<VaultHost> {
    const vault = opener(context);
    if (name !== undefined) await vault.mustExist(name);
    await vault.checkListApplies();
    return new VaultHost(context, clip, vault, await vault.kind() && await vault.read());
  }

  get entries(): EntryTable {
    return this.#vault?.entries ?? this.#read ?? new EntryTable();
  }

  get created(): boolean {
    return !this.#read && this.#vault?.exists === true;
  }

  async update<T>(change: (entries: Entries) => T, ask: Ask): Promise<T> {
    using _ = this.#context.person.through({
      note: (message) => this.notes.push(message),
      async secret(prompt) {
        const answer = await ask(prompt);
        if (answer === undefined) throw new TuckError("nothing was saved");
        return answer;
      },
    });
    try {
      if (!this.#read) checkOneKindOfKey(this.#context);
      this.#vault ??= await this.#opener.change({
        newPrompt: "Password for the new vault: ",
        lingers: true,
      });
      return await this.#vault.update(change);
    } catch (error) {
      throw explain(error);
    }
  }

  async copy(secret: string, onUncleared: (error: TuckError) => void): Promise<Copied> {
    try {
      const caveat = await this.#clip.copy(secret, onUncleared);
      return { seconds: this.#clip.seconds, unconfirmed: caveat !== "" };
    } catch (error) {
      throw explain(error);
    }
  }
}
