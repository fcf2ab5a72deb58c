// A vault that stays open: in the viewer, in the browser's host, or behind a list that waits for a
// choice. It follows the file, and learns of `tuck lock`.

import { stampOf } from "../base/file_stamp.ts";
import { TuckError, WrongKeyError } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import { Access } from "./access.ts";
import type { Caller } from "./person.ts";
import { readSnapshot, refresh } from "./snapshot.ts";
import type { Snapshot, WritableVault } from "./types.ts";
import { hasEnded, type LockMarks, lockMarksOf, wasMarkedSince } from "./unlock/ending.ts";
import type { LockWatch } from "./unlock/lock.ts";
import { type Label, readUnlockFile, type Watcher } from "./unlock/unlock_file.ts";

const POLL_MS = 200;

/** All that an open vault holds. Forgetting the vault drops this, with its passphrase and keys. */
interface Held {
  readonly access: Access;
  snapshot?: Snapshot;
  /** The file's stamp from just before it was last read, or from just after it was saved. */
  stamp?: string;
  /** Opened at the first change. */
  writer?: WritableVault;
  /** The file of the unlock that first opened the vault, and what that file last said. */
  unlock?: { readonly path: string; stamp?: string; label?: Label };
}

/** A vault that is held open. It runs one `open`, `refresh` or `update` at a time. */
export class LiveVault implements Disposable {
  readonly path: string;
  readonly #caller: Caller;
  readonly #marks: LockMarks;
  #held: Held;
  #watch?: LockWatch;

  private constructor(path: string, caller: Caller, marks: LockMarks) {
    this.path = path;
    this.#caller = caller;
    this.#marks = marks;
    this.#held = { access: new Access(path, caller) };
  }

  /** A vault that is not open yet. Any `tuck lock` from now on counts. */
  static async at(path: string, caller: Caller): Promise<LiveVault> {
    return new LiveVault(path, caller, await lockMarksOf(path, caller.stateFolder));
  }

  /** The vault as it was last read or saved; nothing while it is not open. */
  get snapshot(): Snapshot | undefined {
    return this.#held.snapshot;
  }

  /** The snapshot's entries, or none. */
  get entries(): EntryTable {
    return this.snapshot?.entries ?? new EntryTable();
  }

  /** Opens the vault, asking if need be, and says whether there is one. */
  async open(): Promise<boolean> {
    const held = this.#held;
    held.stamp = stampOf(this.path);
    const snapshot = await readSnapshot(held.access);
    if (snapshot) this.#take(held, snapshot);
    // The file may have another passphrase than the writer knows.
    held.writer = undefined;
    return snapshot !== undefined;
  }

  /** Opens the vault or reads it again, if that takes no question. Otherwise the snapshot stays. */
  async refresh(): Promise<"changed" | "unchanged" | "locked" | "missing"> {
    const held = this.#held;
    // The stamp comes first, so that a save during the read is seen next time.
    held.stamp = stampOf(this.path);
    const result = await refresh(held.access, held.snapshot);
    if (typeof result === "string") return result;
    this.#take(held, result);
    return "changed";
  }

  /** Saves a change on top of what is on disk now. `newPrompt` asks for a new vault's passphrase. */
  async update<T>(change: (entries: EntryTable) => T | Promise<T>, newPrompt?: string): Promise<T> {
    const held = this.#held;
    const { openToChange, wasMoved } = await import("./opening.ts");
    // A vault that has gone is not a new one.
    if (held.snapshot && stampOf(this.path) === undefined) throw wasMoved(this.path);
    using _ = held.access;
    held.writer ??= await openToChange(held.access, { newPrompt, staysOpen: true });
    const result = await held.writer.update(change);
    // At once, while no other program can have finished a save on top of ours.
    held.stamp = stampOf(this.path);
    if (held.writer.snapshot) this.#take(held, held.writer.snapshot);
    return result;
  }

  /** Whether the file is another than was last read or saved, or is gone. It costs one `stat`. */
  hasChanged(): boolean {
    return stampOf(this.path) !== this.#held.stamp;
  }

  /** Shows `tuck status` and `tuck lock` that this program holds the vault while it is open. */
  async watch(watcher: Watcher): Promise<void> {
    const { watchForLock } = await import("./unlock/lock.ts");
    this.#watch ??= await watchForLock(this.path, watcher, this.#caller.stateFolder);
    this.#watch?.setHolding(this.snapshot !== undefined);
  }

  /** Whether `tuck lock` has been run for the vault. It is cheap enough to ask on every key. */
  wasLocked(): boolean {
    return wasMarkedSince(this.#marks) || (this.#watch?.wasRemoved() ?? false);
  }

  /** Whether an unlock opened the vault, and has ended. A new unlock in its place counts for it. */
  hasUnlockEnded(): boolean {
    const { unlock } = this.#held;
    if (!unlock) return false;
    const stamp = stampOf(unlock.path);
    if (stamp !== unlock.stamp) {
      Object.assign(unlock, { stamp, label: readUnlockFile(unlock.path)?.label });
    }
    return !unlock.label || hasEnded(unlock.label);
  }

  /** Runs something that waits for the person. `tuck lock` aborts it, and is then the error. */
  async untilLocked<T>(wait: (signal: AbortSignal) => Promise<T>): Promise<T> {
    await this.watch("list");
    const locking = new AbortController();
    const check = (): void => {
      if (this.wasLocked()) {
        locking.abort(new WrongKeyError("stopped because the vault was locked"));
      }
    };
    const timer = setInterval(check, POLL_MS);
    return await wait(locking.signal).finally(() => {
      clearInterval(timer);
      check();
      locking.signal.throwIfAborted();
    });
  }

  /** Drops the entries, the passphrase and the keys, also those of a call that is under way. */
  forget(): void {
    this.#held.access[Symbol.dispose]();
    this.#held = { access: new Access(this.path, this.#caller) };
    this.#watch?.setHolding(false);
  }

  [Symbol.dispose](): void {
    this.forget();
    this.#watch?.[Symbol.dispose]();
  }

  #take(held: Held, snapshot: Snapshot): void {
    if (!held.snapshot && snapshot.unlock) held.unlock = { path: snapshot.unlock.path };
    held.snapshot = snapshot;
    this.#watch?.setHolding(held === this.#held);
  }
}

/** The error for a live vault whose `refresh` did not get the entries. */
export function cannotFollow(path: string, why: "locked" | "missing"): TuckError {
  return why === "locked"
    ? new WrongKeyError(`${path} has changed, and is locked`, { hint: "open it again" })
    : new TuckError(`there is no vault at ${path}`);
}
