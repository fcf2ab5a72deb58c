// Where what this machine knows of a vault is kept, apart from the vault, as ssh keeps its known
// hosts. There are two records. The machine's, in the state folder, goes by the vault's path and
// alone holds the accepted keys. The clone's, in its git folder, moves with a renamed folder, and
// the library finds it too. Neither holds anything that opens or forges the vault.

import { fileError, TuckError } from "../../base/mod.ts";
import type { AccessLog, LoggedMember } from "../../entries/mod.ts";
import {
  type Baseline,
  combine,
  type Facts,
  type Memory,
  NOTHING_KNOWN,
  sharesHashedSecret,
} from "../../trust/mod.ts";
import type { Notes, RecordStore, VaultRecord } from "./record_file.ts";

type Change = (old: VaultRecord) => VaultRecord;
/** Whether something is at a path in the clone. */
type HasFile = (name: string) => Promise<boolean>;

/** The records of one vault. One that cannot be written lasts as long as this object. */
export class Records {
  /** For each record or note that could not be written, a warning. */
  readonly warnings: Set<string> = new Set();
  readonly #machine?: RecordStore;
  #clone?: RecordStore;
  #main?: RecordStore;
  #hasFile?: HasFile;
  #isMainUsed = false;
  #ofMachine?: VaultRecord;
  #ofClone?: VaultRecord;
  /** The clone's records of its other vaults. */
  #neighbours: VaultRecord[] = [];
  /** What is known of each of those that a sync was begun for, by its path in the clone. */
  #syncedNeighbours = new Map<string, Memory["vanished"][number]>();

  /** @param machine Where the machine's record is. The library has none. */
  constructor(machine?: RecordStore) {
    this.#machine = machine;
  }

  /** Says where the clone's record is, and for a linked worktree also that of the main folder. */
  addClone(store: RecordStore, hasFile: HasFile, main?: RecordStore): void {
    this.#main = main;
    this.#clone = store;
    this.#hasFile = hasFile;
  }

  /** Nothing until the vault has been saved or synced in this clone. */
  get ofClone(): VaultRecord | undefined {
    return this.#ofClone;
  }

  /** Reads everything again, since another tuck may have written. `log` is that of the file on disk. */
  async read(log: AccessLog | undefined): Promise<Memory> {
    const [machine, clone] = [this.#machine, this.#clone];
    const [ofMachine, elsewhere = [], ofClone, neighbours = [], notes] = await Promise.all(
      [
        machine?.read(),
        machine?.readOthers(),
        clone?.read(),
        clone?.readOthers(),
        clone?.readNotes(),
      ],
    );
    this.#neighbours = neighbours;
    this.#syncedNeighbours = new Map();
    const unsyncedAndGone: Baseline[] = [];
    for (const { name, syncedAs, baseline } of await clone?.readOtherNotes() ?? []) {
      if (syncedAs && baseline) this.#syncedNeighbours.set(syncedAs, baseline);
      else if (name && baseline && !await this.#hasFile!(name)) unsyncedAndGone.push(baseline);
    }
    for (const { name, synced, shown } of neighbours) {
      if (name && synced) {
        this.#syncedNeighbours.set(name, { secrets: shown, hasPassphrase: false });
      }
    }
    // A new worktree has the same vault as the main folder, and is checked by what is known there.
    const [ofMain, notesOfMain] = [await this.#main?.read(), await this.#main?.readNotes()];
    const inherited = ofMain?.synced
      ? { secrets: ofMain.shown, hasPassphrase: false }
      : notesOfMain?.baseline;
    this.#isMainUsed = Boolean(ofMain?.isUsed || ofMain?.synced);
    this.#ofMachine = ofMachine ?? this.#ofMachine;
    this.#ofClone = ofClone ?? await this.#findMoved(log) ?? this.#ofClone;
    return {
      known: combine(this.#ofMachine ?? NOTHING_KNOWN, this.#ofClone ?? NOTHING_KNOWN),
      otherRecords: [elsewhere, neighbours, ofMain ?? []].flat(),
      isInClone: clone !== undefined,
      baseline: notes?.baseline,
      refused: notes?.refused,
      vanished: [await this.vanished(this.#hasFile!), unsyncedAndGone, inherited ?? []].flat(),
      recordPaths: [ofMachine && machine!.path, ofClone && clone!.path].filter((path) =>
        !!path
      ) as string[],
    };
  }

  /** The clone's other synced vaults that `hasFile` does not find. */
  async vanished(hasFile: HasFile): Promise<Memory["vanished"]> {
    const gone = [];
    for (const [name, known] of this.#syncedNeighbours) if (!await hasFile(name)) gone.push(known);
    return gone;
  }

  /** What a save would be the first use of, as of the last {@linkcode read}. */
  async firstUse(): Promise<Facts["firstUseOf"]> {
    // If the first use could not be recorded, every use would be the first.
    if (this.#ofMachine || !await this.#machine?.isWritable()) return undefined;
    const isCloneUsed = this.#isMainUsed || this.#ofClone?.isUsed || this.#ofClone?.movedFrom ||
      this.#syncedNeighbours.size > 0 || this.#neighbours.some(({ isUsed }) => isUsed);
    return isCloneUsed ? "path" : "path-and-clone";
  }

  /** Changes both records. */
  async update(change: Change): Promise<void> {
    await Promise.all([
      this.#reporting(this.#machine, this.#updateMachine(change)),
      this.updateClone(change),
    ]);
  }

  /** Changes the clone's record, or creates it. */
  async updateClone(change: Change): Promise<void> {
    const [clone, held] = [this.#clone, this.#ofClone];
    const changing = clone?.change((old = held ?? NOTHING_KNOWN) => {
      const isUsed = old.isUsed || this.#machine !== undefined || undefined;
      return this.#ofClone = { ...change(old), accepted: [], name: clone.vault, isUsed };
    });
    await this.#reporting(clone, changing);
  }

  /** Accepts keys, or fails where the next run would not know of them. */
  async accept(...keys: string[]): Promise<void> {
    const isRecorded = await this.#updateMachine((old) => ({
      ...old,
      accepted: [...new Set([...old.accepted, ...keys])],
    })).then(() => this.#machine !== undefined, () => false);
    if (isRecorded) return;
    throw new TuckError(`cannot write this machine's record ${this.#machine?.path ?? ""}`.trim(), {
      hint: "set XDG_STATE_HOME to a folder of yours, or list the key in --recipients-file FILE",
    });
  }

  /** The keys that the last refused command could not encrypt to. No decision reads them. */
  async waiting(): Promise<readonly LoggedMember[]> {
    return (await this.#machine?.readNotes())?.waiting ?? [];
  }

  async setWaiting(waiting: readonly LoggedMember[] | undefined): Promise<void> {
    await this.#machine?.note({ waiting }).catch(() => {});
  }

  /** Replaces some of the notes beside the clone's record. */
  async note(notes: Pick<Notes, "baseline" | "refused">): Promise<void> {
    await this.#reporting(this.#clone, this.#clone?.note({ ...notes, name: this.#clone.vault }));
  }

  /**
   * Notes the first file that tuck opens, and takes over the record of a path that it has left, where
   * the remote could put a file again. A read needs no right to write, so a failure is silent.
   */
  async noteFirst(baseline: Baseline): Promise<void> {
    const [record, name] = [this.#ofClone, this.#clone?.vault];
    await this.#clone?.note({ baseline, name }).catch(() => {});
    if (!record?.movedFrom) return;
    await this.#clone?.change((old) => old ?? { ...record, name }).catch(() => {});
  }

  /** Notes that this vault is one that the clone syncs, though the sync may yet be refused. */
  async noteSync(): Promise<void> {
    await this.#reporting(this.#clone, this.#clone?.note({ syncedAs: this.#clone.vault }));
  }

  /** Removes the machine's record, for another vault in the same place. */
  async forget(): Promise<void> {
    this.#ofMachine = undefined;
    await this.#machine?.remove();
  }

  /** Removes the clone's record of the vault's old path, once the remote knows the new one. */
  async finishMove(): Promise<void> {
    const from = this.#ofClone?.movedFrom;
    if (from === undefined) return;
    await this.updateClone((old) => ({ ...old, movedFrom: undefined }));
    await this.#clone!.remove(from);
  }

  /** The other files in the clone that share a secret with this vault, as after a `cp`. */
  async namesOfTwins(log: AccessLog | undefined): Promise<string[]> {
    const names = this.#underOtherNames(log).map(({ name }) => name!);
    const areThere = await Promise.all(names.map((name) => this.#hasFile!(name)));
    return names.filter((_, i) => areThere[i]);
  }

  async #updateMachine(change: Change): Promise<void> {
    const held = this.#ofMachine;
    const apply = (old: VaultRecord = held ?? NOTHING_KNOWN): VaultRecord => {
      const { accepted, shown, required, waived, owesSecret, logs, written } = change(old);
      return this.#ofMachine = {
        accepted,
        shown,
        required,
        waived,
        owesSecret,
        logs,
        written,
        files: [],
      };
    };
    if (this.#machine) await this.#machine.change(apply);
    else apply();
  }

  /** The vault is saved by now, so a record that cannot be written is a warning and no failure. */
  async #reporting(store: RecordStore | undefined, writing?: Promise<void>): Promise<void> {
    await writing?.catch((error: unknown) => {
      const { message } = fileError(`cannot write ${store!.path}`, error) as Error;
      this.warnings.add(`${message}; without that record, later checks of this vault are weaker`);
    });
  }

  /** The clone's record of this very vault under a path where there is no file any more. */
  async #findMoved(log: AccessLog | undefined): Promise<VaultRecord | undefined> {
    for (const record of this.#underOtherNames(log)) {
      const { name, movedFrom = name } = record;
      if (!await this.#hasFile!(name!)) return { ...record, movedFrom };
    }
  }

  #underOtherNames(log: AccessLog | undefined): VaultRecord[] {
    return this.#neighbours.filter(({ name, logs }) =>
      name && logs.some((recorded) => sharesHashedSecret(recorded, log))
    );
  }
}
