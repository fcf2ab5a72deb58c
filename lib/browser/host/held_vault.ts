// When the host has the vault in memory, and when it forgets it.

import { DialogCancelledError } from "../../asking/dialog/mod.ts";
import { equalBytes, steadyNow, TuckError } from "../../base/mod.ts";
import type { EntryTable } from "../../entries/mod.ts";
import { SiteIndex } from "../../entries/sites.ts";
import { noVault } from "../../vault/access.ts";
import { cannotFollow, LiveVault } from "../../vault/live.ts";
import { isUnlocked, lock } from "../../vault/unlock/lock.ts";
import { Refusal } from "../protocol/mod.ts";
import { ClickingPerson, type Dialogs } from "./dialogs.ts";
import type { HostOptions } from "./options.ts";

const IDLE_MS = 15 * 60_000;
/** The extension waits 500 ms for the vault's state. A slower opening is announced afterwards. */
const OPENING_PATIENCE_MS = 250;

/** The entries as they were last read. */
export interface Contents {
  readonly entries: EntryTable;
  readonly sites: SiteIndex;
}

/** What the host knows of a vault that is open. */
interface Held {
  readonly vault: LiveVault;
  /** Whether it took a click to open, and so would take another. */
  readonly wasAskedFor: boolean;
  contents: Contents;
  lastUsed: number;
}

/** One session's access to the vault. */
export class HeldVault {
  readonly #options: HostOptions;
  readonly #dialogs: Dialogs;
  readonly #onChange: (state: "open" | "locked") => void;
  readonly #person = new ClickingPerson();
  /** It is replaced after each `tuck lock`, and otherwise watches for one even while forgotten. */
  #vault?: LiveVault;
  #held?: Held;
  #unlocking?: Promise<void>;
  /** Opening, reading again and saving run one at a time. */
  #queue: Promise<unknown> = Promise.resolve();
  /** Aborts when the vault is forgotten, which also ends an opening that is under way. */
  #forgetting = new AbortController();
  /** Set by a lock. Otherwise a key without a passphrase would reopen the vault at once. */
  #waitsForClick = false;
  #isReading = false;
  /** Why the last click did not open the vault. */
  #failure?: string;
  /** The last file that the person was warned of. */
  #warnedOf?: Uint8Array;

  constructor(
    options: HostOptions,
    dialogs: Dialogs,
    onChange: (state: "open" | "locked") => void,
  ) {
    this.#options = options;
    this.#dialogs = dialogs;
    this.#onChange = onChange;
  }

  /** Starts to open the vault, with a dialog only for a click. Says whether it is open by now. */
  async tryOpen(isClick: boolean): Promise<boolean> {
    this.watch();
    if (this.#held) return true;
    const opening = isClick ? this.unlock() : this.#openUnasked();
    const patience = Promise.withResolvers<void>();
    const timer = setTimeout(patience.resolve, OPENING_PATIENCE_MS);
    await Promise.race([opening.catch(() => {}), patience.promise]);
    clearTimeout(timer);
    return this.#held !== undefined;
  }

  /** Opens the vault for a click. Further clicks wait for the same dialog. */
  unlock(): Promise<void> {
    return this.#unlocking ??= this.#enqueue(async () => {
      this.#failure = undefined;
      this.watch();
      if (!this.#held) await this.#open(true);
    }).catch((error) => {
      this.#failure = this.#options.explain(error).message;
      this.#dialogs.report("The vault stays locked.", error);
      throw error;
    }).finally(() => this.#unlocking = undefined);
  }

  /** The error for a request while the vault is locked. The extension's popup shows its text. */
  refusal(): Refusal {
    return new Refusal("locked", `tuck is locked${this.#failure ? `: ${this.#failure}` : ""}`);
  }

  /** The entries as they are on disk now. */
  async contents(): Promise<Contents> {
    const held = await this.#requireHeld();
    // A read or a save that is under way has taken the file's stamp already, so wait for that too.
    if (
      held.vault.hasChanged() || held.contents.entries !== held.vault.entries || this.#isReading
    ) {
      await this.#enqueue(() => this.#readAgain(held));
    }
    if (this.#held !== held) throw this.refusal();
    return held.contents;
  }

  /** Saves a change that the person clicked for. It asks for the passphrase if it lacks that. */
  async update(change: (entries: EntryTable) => void | Promise<void>): Promise<void> {
    const held = await this.#requireHeld();
    await this.#enqueue(async () => {
      await this.#readAgain(held);
      if (this.#held !== held) throw this.refusal();
      const dialog = this.#dialogs.person(this.#forgetting.signal);
      dialog.note("A change from the browser is about to be written to the vault.");
      await this.#person.during(dialog, () => held.vault.update(change));
      await this.#index(held);
    });
    this.noteUse();
  }

  /** Puts off forgetting the vault. */
  noteUse(): void {
    if (this.#held) this.#held.lastUsed = steadyNow();
  }

  /** Does what `tuck lock` does, so that no global unlock reopens the vault either. */
  async lock(): Promise<void> {
    this.#forgetUntilClick();
    await lock(this.#options.vault, this.#options.caller.stateFolder);
  }

  /** Drops the vault, and closes a dialog that asks for its passphrase. */
  forget(): void {
    this.#drop();
    this.#forgetting.abort(new DialogCancelledError());
    this.#forgetting = new AbortController();
    this.#onChange("locked");
  }

  /** Forgets the vault if `tuck lock` was run, its unlock has ended, or it has lain idle. */
  watch(): void {
    if (this.#vault?.wasLocked()) this.#forgetUntilClick();
    const held = this.#held;
    if (!held) return;
    if (held.vault.hasUnlockEnded()) return this.forget();
    if (steadyNow() < held.lastUsed + IDLE_MS) return;
    // Told of a lock, the extension would ask at once, and so reopen a vault that needs no click.
    if (held.wasAskedFor) this.forget();
    else this.#drop();
  }

  /** Forgets the vault, and waits for a save that is under way. */
  async close(): Promise<void> {
    this.forget();
    await this.#queue;
    this.#vault?.[Symbol.dispose]();
  }

  #drop(): void {
    this.#held = undefined;
    this.#vault?.forget();
  }

  #forgetUntilClick(): void {
    this.#vault?.[Symbol.dispose]();
    this.#vault = undefined;
    this.#waitsForClick = true;
    this.forget();
  }

  async #requireHeld(): Promise<Held> {
    this.watch();
    if (!this.#held) await this.#openUnasked();
    if (!this.#held) throw this.refusal();
    return this.#held;
  }

  /** Opens the vault if that takes no question. Whatever is in the way, a click will report it. */
  async #openUnasked(): Promise<void> {
    if (this.#unlocking) return;
    await this.#enqueue(async () => {
      if (!this.#held) await this.#open(false);
    }).catch(() => {});
  }

  async #open(isClick: boolean): Promise<void> {
    const { signal } = this.#forgetting;
    const { vault: path, caller } = this.#options;
    const vault = this.#vault ??= await LiveVault.at(path, { ...caller, person: this.#person });
    await vault.watch("browser");
    const mayOpen = isClick || !this.#waitsForClick || await isUnlocked(path, caller);
    const state = mayOpen ? await vault.refresh() : "locked";
    if (state === "missing") throw noVault(path);
    const wasAskedFor = state === "locked";
    if (wasAskedFor && !isClick) return;
    if (wasAskedFor) await this.#person.during(this.#dialogs.person(signal), () => vault.open());
    const contents = await indexed(vault.entries);
    signal.throwIfAborted();
    this.#held = { vault, wasAskedFor, contents, lastUsed: steadyNow() };
    this.#waitsForClick = false;
    this.#failure = undefined;
    this.#onChange("open");
    this.#warn(vault);
  }

  async #readAgain(held: Held): Promise<void> {
    const { vault } = held;
    if (this.#held !== held || !vault.hasChanged()) return;
    this.#isReading = true;
    try {
      const state = await vault.refresh();
      if (state === "locked" || state === "missing") throw cannotFollow(vault.path, state);
      await this.#index(held);
      this.#warn(vault);
    } catch (error) {
      // It has another passphrase now, or is gone or damaged. The old entries must not stand in.
      this.#failure = this.#options.explain(error).message;
      if (this.#held === held) this.forget();
    } finally {
      this.#isReading = false;
    }
  }

  async #index(held: Held): Promise<void> {
    const { entries } = held.vault;
    if (entries !== held.contents.entries) held.contents = await indexed(entries);
  }

  /** The extension has no way to show a warning, so it gets a window, once for each file. */
  #warn({ snapshot }: LiveVault): void {
    if (!snapshot?.warning || this.#warnedOf && equalBytes(snapshot.bytes, this.#warnedOf)) return;
    this.#warnedOf = snapshot.bytes;
    this.#dialogs.report(
      "Take care with the logins that tuck offers.",
      new TuckError(snapshot.warning),
    );
  }

  #enqueue(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => {});
    return done;
  }
}

async function indexed(entries: EntryTable): Promise<Contents> {
  return { entries, sites: await SiteIndex.of(entries.list()) };
}
