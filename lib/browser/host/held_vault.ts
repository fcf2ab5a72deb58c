// When the host has the vault in memory, and when it forgets it.

import { DialogCancelledError } from "../../asking/dialog/mod.ts";
import { stampOf } from "../../base/file_stamp.ts";
import { TuckError } from "../../base/mod.ts";
import type { EntryTable } from "../../entries/mod.ts";
import { SiteIndex } from "../../entries/sites.ts";
import type { LockWatch, VaultOpener } from "../../vault/opener.ts";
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

/** An open vault. Nothing else in the host refers to its passphrase, keys or entries. */
interface Held {
  readonly opener: VaultOpener;
  readonly person: ClickingPerson;
  /** Whether it took a click to open, and so would take another. */
  readonly wasAskedFor: boolean;
  /** When the global unlock that opened it ends, if one did. */
  readonly expires: number;
  contents: Contents;
  /** The file's stamp from just before it was read. */
  stamp?: string;
  lastUsed: number;
}

/** One session's access to the vault. */
export class HeldVault {
  readonly #options: HostOptions;
  readonly #dialogs: Dialogs;
  readonly #onChange: (state: "open" | "locked") => void;
  #held?: Held;
  #unlocking?: Promise<void>;
  /** Opening, reading again and saving share an opener, so they run one at a time. */
  #queue: Promise<unknown> = Promise.resolve();
  /** Aborts when the vault is forgotten, which also ends an opening that is under way. */
  #forgetting = new AbortController();
  /** Set by a lock. Otherwise a key without a passphrase would reopen the vault at once. */
  #waitsForClick = false;
  #lockWatch?: LockWatch;
  /** Why the last click did not open the vault. */
  #failure?: string;
  /** The stamp of the last file that the person was warned of. */
  #warnedOf?: string;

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
    // Comparing a large vault's bytes instead would slow every page down.
    if (stampOf(held.opener.path) !== held.stamp) {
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
      using opener = held.opener;
      const dialog = this.#dialogs.person(this.#forgetting.signal);
      dialog.note("A change from the browser is about to be written to the vault.");
      try {
        await held.person.during(dialog, async () => {
          await (await opener.change({ staysOpen: true })).update(change);
        });
      } catch (error) {
        // The opener may have seen a newer file than we have, and would take that for known.
        if (stampOf(opener.path) !== held.stamp) this.forget();
        throw error;
      }
    });
    this.noteUse();
  }

  /** Puts off forgetting the vault. */
  noteUse(): void {
    if (this.#held) this.#held.lastUsed = Date.now();
  }

  /** Does what `tuck lock` does, so that no global unlock reopens the vault either. */
  async lock(): Promise<void> {
    this.#forgetUntilClick();
    await this.#options.newOpener(new ClickingPerson()).lock();
  }

  /** Drops the vault, and closes a dialog that asks for its passphrase. */
  forget(): void {
    this.#hold(undefined);
    this.#forgetting.abort(new DialogCancelledError());
    this.#forgetting = new AbortController();
    this.#onChange("locked");
  }

  /**
   * Forgets the vault if `tuck lock` was run or the time is up, by a clock that runs in sleep too.
   */
  watch(): void {
    if (this.#lockWatch?.wasLocked()) this.#forgetUntilClick();
    const held = this.#held;
    if (!held) return;
    if (Date.now() >= held.expires) return this.forget();
    if (Date.now() < held.lastUsed + IDLE_MS) return;
    // Told of a lock, the extension would ask at once, and so reopen a vault that needs no click.
    if (held.wasAskedFor) this.forget();
    else this.#hold(undefined);
  }

  /** Forgets the vault, and waits for a save that is under way. */
  async close(): Promise<void> {
    this.forget();
    await this.#queue;
    this.#lockWatch?.[Symbol.dispose]();
  }

  #hold(held: Held | undefined): void {
    this.#held = held;
    this.#lockWatch?.setHolding(held !== undefined);
  }

  #forgetUntilClick(): void {
    this.#lockWatch?.[Symbol.dispose]();
    this.#lockWatch = undefined;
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
    const person = new ClickingPerson();
    const opener = this.#options.newOpener(person);
    const stamp = stampOf(opener.path);
    this.#lockWatch ??= await opener.watchForLock("browser");
    const expires = await opener.unlockedUntil();
    if (this.#waitsForClick && !isClick && expires === undefined) return;
    const unasked = await opener.readUnasked();
    if (!unasked && !isClick) return;
    const entries = unasked ??
      await person.during(this.#dialogs.person(signal), () => opener.read());
    const contents = await indexed(entries);
    signal.throwIfAborted();
    this.#hold({
      opener,
      person,
      wasAskedFor: !unasked,
      expires: unasked && expires ? expires : Infinity,
      contents,
      stamp,
      lastUsed: Date.now(),
    });
    this.#waitsForClick = false;
    this.#failure = undefined;
    this.#onChange("open");
    this.#warn(opener, stamp);
  }

  /** The extension has no way to show a warning, so it gets a window, once for each file. */
  #warn({ warning }: VaultOpener, stamp: string | undefined): void {
    if (!warning || stamp === this.#warnedOf) return;
    this.#warnedOf = stamp;
    this.#dialogs.report("Take care with the logins that tuck offers.", new TuckError(warning));
  }

  async #readAgain(held: Held): Promise<void> {
    const stamp = stampOf(held.opener.path);
    if (stamp === held.stamp) return;
    try {
      if (stamp === undefined) {
        throw new Refusal("locked", `there is no vault at ${held.opener.path}`);
      }
      const entries = await held.opener.readIfChanged();
      if (entries) held.contents = await indexed(entries);
      held.stamp = stamp;
      this.#warn(held.opener, stamp);
    } catch (error) {
      // It has another passphrase now, or is gone or damaged. The old entries must not stand in.
      this.#failure = this.#options.explain(error).message;
      if (this.#held === held) this.forget();
    }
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
