import { TuckError, variable } from "../base/mod.ts";
import { type Entries, EntryTable, type ReadonlyEntries } from "../entries/mod.ts";
import { NoTerminalError } from "../terminal/errors.ts";
import { controllingTerminal } from "../terminal/system_terminal.ts";
import type { Terminal } from "../terminal/terminal.ts";
import type { VaultFile } from "../vault/mod.ts";
import type { VaultOpener } from "../vault/opener.ts";
import { runViewer, type ViewerHost } from "../viewer/viewer.ts";
import { TimedClip } from "./clip.ts";
import type { Context } from "./context.ts";
import { explain } from "./failure.ts";
import { note } from "./output.ts";
import { checkOneKindOfKey, noteWarnings, opener } from "./vault_access.ts";

type Ask = (prompt: string) => Promise<string | undefined>;

/** Runs the viewer. It gives false, having done nothing, where there is no keyboard. */
export async function view(context: Context): Promise<boolean> {
  const terminal = keyboard()?.withOutput(Deno.stdout);
  if (!terminal) return false;
  await using clip = new TimedClip();
  const host = await VaultHost.open(context, clip);
  const color = variable("NO_COLOR") === undefined;
  const ending = await runViewer(host, { terminal, color, title: context.vaultPath });
  context.releaseTerminal();
  noteWarnings(host.entries);
  for (const message of new Set(host.notes)) note(message);
  if (host.created) note(`created a new vault at ${context.vaultPath}`);
  if (ending === "idle") note("closed after five idle minutes");
  // Someone who copies and quits has yet to paste.
  await clip.countDown();
  return true;
}

/** The keys come from the terminal even where the passphrase came down a pipe. */
function keyboard(): Terminal | undefined {
  try {
    return controllingTerminal();
  } catch (error) {
    if (error instanceof NoTerminalError) return undefined;
    throw error;
  }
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

  static async open(context: Context, clip: TimedClip): Promise<VaultHost> {
    const vault = opener(context);
    await vault.checkListApplies();
    return new VaultHost(context, clip, vault, await vault.kind() && await vault.read());
  }

  get entries(): ReadonlyEntries {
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
        return [answer];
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

  async copy(secret: string): Promise<number> {
    await this.#clip.copy(secret).catch((error: unknown) => Promise.reject(explain(error)));
    return this.#clip.seconds;
  }
}
