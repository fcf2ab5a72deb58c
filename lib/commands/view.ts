import { Scrypt } from "../age/mod.ts";
import { TuckError, variable } from "../base/mod.ts";
import { TimedClip } from "../cli/clip.ts";
import type { Context } from "../cli/context.ts";
import { checkRecipientsApply, keyringFromFlags, unseal } from "../cli/credentials.ts";
import { explain } from "../cli/failure.ts";
import { note } from "../cli/output.ts";
import { noteWarnings, openUnlocked, renewUnlock } from "../cli/vault_access.ts";
import { type Entries, EntryTable, type ReadonlyEntries } from "../entries/mod.ts";
import { NoTerminalError } from "../terminal/errors.ts";
import { controllingTerminal } from "../terminal/system_terminal.ts";
import type { Terminal } from "../terminal/terminal.ts";
import { Keyring } from "../vault/keyring.ts";
import { type OpenedFile, SealedFile } from "../vault/sealed_file.ts";
import { VaultFile } from "../vault/vault_file.ts";
import { runViewer, type ViewerHost } from "../viewer/viewer.ts";

type Ask = (prompt: string) => Promise<string | undefined>;

/** `tuck` on a terminal: the viewer. */
export async function run(context: Context): Promise<void> {
  const terminal = keyboard()?.withOutput(Deno.stdout);
  if (!terminal) return await (await import("./ls.ts")).run(context);
  await using clip = new TimedClip();
  const host = await VaultHost.open(context, clip);
  const color = variable("NO_COLOR") === undefined;
  const ending = await runViewer(host, { terminal, color, title: context.vaultPath });
  context.releaseTerminal();
  noteWarnings(host.entries);
  if (host.created) note(`created a new vault at ${context.vaultPath}`);
  if (ending === "idle") note("closed after five idle minutes");
  // Someone who copies and quits has yet to paste.
  await clip.countDown();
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
  readonly #context: Context;
  readonly #clip: TimedClip;
  /** As first read; nothing if there was no vault. */
  readonly #opened?: OpenedFile;
  /** Nothing until the passphrase is known, in an unlocked shell or without a vault. */
  #vault?: VaultFile;

  private constructor(context: Context, clip: TimedClip, opened?: OpenedFile, keyring?: Keyring) {
    this.#context = context;
    this.#clip = clip;
    this.#opened = opened;
    this.#vault = keyring && new VaultFile(context.vaultPath, keyring, opened);
  }

  static async open(context: Context, clip: TimedClip): Promise<VaultHost> {
    const sealed = await SealedFile.read(context.vaultPath);
    checkRecipientsApply(context, sealed);
    const unlocked = sealed && await openUnlocked(context, sealed);
    if (!sealed || unlocked) return new VaultHost(context, clip, unlocked);
    using scrypt = new Scrypt();
    const { opened, keyring } = await unseal(context, sealed, scrypt);
    return new VaultHost(context, clip, opened, keyring);
  }

  get entries(): ReadonlyEntries {
    return (this.#vault ?? this.#opened)?.entries ?? new EntryTable();
  }

  get created(): boolean {
    return !this.#opened && this.#vault?.opened !== undefined;
  }

  async update<T>(change: (entries: Entries) => T, ask: Ask): Promise<T> {
    try {
      this.#vault ??= await this.#openForWriting(ask);
      const result = await this.#vault.update(change);
      await renewUnlock(this.#context, this.#vault);
      return result;
    } catch (error) {
      throw explain(error);
    }
  }

  async copy(secret: string): Promise<number> {
    await this.#clip.copy(secret).catch((error: unknown) => Promise.reject(explain(error)));
    return this.#clip.seconds;
  }

  async #openForWriting(ask: Ask): Promise<VaultFile> {
    const { vaultPath, workFactor } = this.#context;
    const sealed = await SealedFile.read(vaultPath) ?? this.#opened?.sealed;
    using scrypt = new Scrypt();
    let keyring = await keyringFromFlags(this.#context, sealed);
    if (!keyring) {
      const passphrase = await ask(sealed ? "Password: " : "Password for the new vault: ");
      if (passphrase === undefined) throw new TuckError("nothing was saved");
      keyring = new Keyring({ passphrase, workFactor });
      if (!sealed && await ask("Repeat: ") !== passphrase) {
        throw new TuckError("the two answers differ; nothing was saved");
      }
    }
    return new VaultFile(vaultPath, keyring, await sealed?.open(keyring, scrypt));
  }
}
