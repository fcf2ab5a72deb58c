// Where what this machine knows of a vault is kept, apart from the vault, as ssh keeps its known
// hosts. There are two records. The machine's, in the state folder, goes by the vault's path and
// alone holds the accepted keys. The clone's, in its git folder, moves with a renamed folder, and
// the library finds it too. Neither holds anything that opens or forges the vault.

import { TuckError } from "../../base/mod.ts";
import type { AccessLog, LoggedMember } from "../../entries/mod.ts";
import { combine, type Knowledge, NOTHING_KNOWN, sharesHashedSecret } from "../../trust/mod.ts";
import type { Clone } from "../clone.ts";
import { realPlace } from "../safe_save.ts";
import {
  readAll,
  readRecord,
  readWaiting,
  recordPath,
  rewrite,
  type VaultRecord,
} from "./record_file.ts";

/** The records of one vault. One that cannot be written lasts as long as this object. */
export class Records {
  readonly #folder?: string;
  readonly #machinePath?: string;
  readonly #clone?: Clone;
  readonly #clonePath?: string;
  #ofMachine?: VaultRecord;
  #ofClone?: VaultRecord;

  private constructor(folder?: string, machinePath?: string, clone?: Clone, clonePath?: string) {
    this.#folder = folder;
    this.#machinePath = machinePath;
    this.#clone = clone;
    this.#clonePath = clonePath;
  }

  /** The records of the vault at `path`. The library has no `stateFolder`. */
  static async of(path: string, stateFolder?: string, clone?: Clone): Promise<Records> {
    const machinePath = stateFolder && await recordPath(stateFolder, await realPlace(path));
    const clonePath = clone && await recordPath(clone.recordFolder, clone.name);
    return new Records(stateFolder, machinePath, clone, clonePath);
  }

  /** What both records say, as of the last {@linkcode read}. */
  get known(): Knowledge {
    return combine(this.#ofMachine ?? NOTHING_KNOWN, this.#ofClone ?? NOTHING_KNOWN);
  }

  /** Nothing until the vault has been synced in this clone, or saved there with a log. */
  get ofClone(): VaultRecord | undefined {
    return this.#ofClone;
  }

  /** The files of the records that exist. */
  get paths(): string[] {
    return [this.#ofMachine && this.#machinePath, this.#ofClone && this.#clonePath]
      .filter((path) => path !== undefined);
  }

  /** Reads both again, since another tuck may have written. `log` is that of the file on disk. */
  async read(log: AccessLog | undefined): Promise<void> {
    this.#ofMachine = await readRecord(this.#machinePath) ?? this.#ofMachine;
    this.#ofClone = await readRecord(this.#clonePath) ?? await this.#findMoved(log);
  }

  /** At first use, the machine's records of other paths. Nothing if this is not the first use. */
  async othersAtFirstUse(): Promise<Knowledge[] | undefined> {
    if (this.#ofMachine || this.#folder === undefined) return undefined;
    try {
      // If the first use could not be recorded, every use would be the first.
      await Deno.mkdir(this.#folder, { recursive: true, mode: 0o700 });
      await Deno.remove(await Deno.makeTempFile({ dir: this.#folder }));
    } catch {
      return undefined;
    }
    return await readAll(this.#folder);
  }

  /** Changes the machine's record, and the clone's if there is one or `isNeeded` asks for one. */
  async update(change: (old: VaultRecord) => VaultRecord, isNeeded = false): Promise<void> {
    await this.#updateMachine(change).catch(() => {});
    const mayWrite = this.#clone?.mayRecord && (this.#ofClone || isNeeded);
    if (mayWrite) await this.updateClone(change).catch(() => {});
  }

  /** Changes the clone's record, or creates it. */
  async updateClone(change: (old: VaultRecord) => VaultRecord): Promise<void> {
    await rewrite(this.#clonePath, this.#ofClone, (old) => {
      return this.#ofClone = { ...change(old), accepted: [], name: this.#clone?.name };
    });
  }

  /** Accepts keys, or fails where the next run would not know of them. */
  async accept(...keys: string[]): Promise<void> {
    try {
      await this.#updateMachine((old) => ({
        ...old,
        accepted: [...new Set([...old.accepted, ...keys])],
      }));
      if (this.#machinePath !== undefined) return;
    } catch {
      // The same error as for a machine without a state folder.
    }
    throw new TuckError(`cannot write this machine's record ${this.#machinePath ?? ""}`.trim(), {
      hint: "set XDG_STATE_HOME to a folder of yours, or list the key in --recipients-file FILE",
    });
  }

  /**
   * The keys that the last refused command could not encrypt to. They are no part of the record.
   */
  async waiting(): Promise<LoggedMember[]> {
    return this.#waitingPath ? await readWaiting(this.#waitingPath) : [];
  }

  async setWaiting(keys: readonly LoggedMember[]): Promise<void> {
    const path = this.#waitingPath;
    if (path === undefined) return;
    if (keys.length === 0) return await Deno.remove(path).catch(() => {});
    await Deno.writeTextFile(path, JSON.stringify(keys), { mode: 0o600 }).catch(() => {});
  }

  /** Removes the machine's record, for another vault in the same place. */
  async forget(): Promise<void> {
    this.#ofMachine = undefined;
    if (this.#machinePath !== undefined) await Deno.remove(this.#machinePath).catch(() => {});
  }

  /**
   * Removes the clone's record of the path that the vault had, once the remote knows the new one.
   */
  async finishMove(): Promise<void> {
    const from = this.#ofClone?.movedFrom;
    if (from === undefined) return;
    await this.updateClone((old) => ({ ...old, movedFrom: undefined }));
    await Deno.remove(await recordPath(this.#clone!.recordFolder, from)).catch(() => {});
  }

  /** The other files in the clone that share a secret with this vault, as after a `cp`. */
  async namesOfTwins(log: AccessLog | undefined): Promise<string[]> {
    const names = (await this.#underOtherNames(log)).map(({ name }) => name!);
    const areThere = await Promise.all(names.map((name) => this.#clone!.hasFile(name)));
    return names.filter((_, i) => areThere[i]);
  }

  get #waitingPath(): string | undefined {
    return this.#machinePath?.replace(/json$/, "waiting");
  }

  async #updateMachine(change: (old: VaultRecord) => VaultRecord): Promise<void> {
    await rewrite(this.#machinePath, this.#ofMachine, (old) => {
      const { accepted, shown, required, logs, written } = change(old);
      return this.#ofMachine = { accepted, shown, required, logs, written, files: [] };
    });
  }

  /** The clone's record of this very vault under a path where there is no file any more. */
  async #findMoved(log: AccessLog | undefined): Promise<VaultRecord | undefined> {
    for (const record of await this.#underOtherNames(log)) {
      const { name, movedFrom = name } = record;
      if (!await this.#clone!.hasFile(name!)) return { ...record, movedFrom };
    }
  }

  async #underOtherNames(log: AccessLog | undefined): Promise<VaultRecord[]> {
    const clone = this.#clone;
    return (clone && log ? await readAll(clone.recordFolder) : []).filter(({ name, logs }) =>
      name && name !== clone!.name && logs.some((recorded) => sharesHashedSecret(recorded, log))
    );
  }
}
