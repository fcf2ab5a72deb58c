// Where what this machine knows of a vault is kept, apart from the vault, as ssh keeps its known
// hosts. There are two records. The machine's, in the state folder, goes by the vault's path and
// alone holds the accepted keys. The clone's, in its git folder, moves with a renamed folder, and the
// library finds it too. Neither holds anything that opens or forges the vault.

import { isObject, TuckError } from "../base/mod.ts";
import { AccessLog, type LoggedMember } from "../entries/mod.ts";
import { combine, type Knowledge, NOTHING_KNOWN, sharesHashedSecret } from "../trust/mod.ts";
import { type Clone, mayRead } from "./clone.ts";
import { digestOf } from "./digest.ts";
import { lockFolderOf } from "./folder_lock.ts";
import { realPlace, replaceFile } from "./safe_save.ts";

/** The content of a record. The keys that are added here are in the clone's alone. */
export interface VaultRecord extends Knowledge {
  /** The vault's path in the clone. */
  readonly name?: string;
  /** Git's name for the file that the last sync committed or took in. */
  readonly synced?: string;
  /** The path that the vault had in the clone, until a sync has pushed the move. */
  readonly movedFrom?: string;
}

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

  /** Accepts a key, or fails where the next run would not know of it. */
  async accept(key: string): Promise<void> {
    try {
      await this.#updateMachine((old) => ({
        ...old,
        accepted: [...new Set(old.accepted).add(key)],
      }));
      if (this.#machinePath !== undefined) return;
    } catch {
      // The same error as for a machine without a state folder.
    }
    throw new TuckError(`cannot write this machine's record ${this.#machinePath ?? ""}`.trim(), {
      hint: "set XDG_STATE_HOME to a folder of yours, or list the key in --recipients-file FILE",
    });
  }

  /** The keys that the last refused command could not encrypt to. They are no part of the record. */
  async waiting(): Promise<LoggedMember[]> {
    const text = await Deno.readTextFile(this.#waitingPath ?? "").catch(() => "");
    return listOf(parseJson(text)).filter(isObject).map(({ key, name, since }) => ({
      key: String(key),
      name: textOf(name),
      since: typeof since === "string" ? new Date(since) : undefined,
    }));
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

  /** Removes the clone's record of the path that the vault had, once the remote knows the new one. */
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

async function recordPath(folder: string, vault: string): Promise<string> {
  return `${folder}/${(await digestOf(vault)).slice(0, 32)}.json`;
}

/** Applies `change` to the record on disk, under its lock; or to `held`, where there is none. */
async function rewrite(
  path: string | undefined,
  held: VaultRecord | undefined,
  change: (old: VaultRecord) => VaultRecord,
): Promise<void> {
  const next = change(held ?? NOTHING_KNOWN);
  if (path === undefined) return;
  if (await Deno.readTextFile(path).catch(() => "") === format(next)) return;
  using _ = await lockFolderOf(path);
  const text = format(change(await readRecord(path) ?? held ?? NOTHING_KNOWN));
  await replaceFile(path, new TextEncoder().encode(text));
}

async function readAll(folder: string): Promise<VaultRecord[]> {
  if (!mayRead(folder)) return [];
  const files = await Array.fromAsync(Deno.readDir(folder)).catch(() => []);
  const paths = files.filter(({ name }) => name.endsWith(".json")).map((f) =>
    `${folder}/${f.name}`
  );
  return (await Promise.all(paths.map(readRecord))).filter((record) => record !== undefined);
}

/** A record that cannot be read accepts nobody, which is safer than a first use. */
async function readRecord(path: string | undefined): Promise<VaultRecord | undefined> {
  if (path === undefined || !mayRead(path)) return undefined;
  const text = await Deno.readTextFile(path).catch((error: unknown) =>
    error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory
      ? undefined
      : ""
  );
  if (text === undefined) return undefined;
  const parsed = parseJson(text);
  const json = isObject(parsed) ? parsed : {};
  const { written } = json;
  return {
    accepted: textsOf(json.accepted),
    shown: textsOf(json.shown),
    required: textsOf(json.required),
    logs: listOf(json.logs).flatMap((log) => AccessLog.fromJson(log) ?? []),
    written: isObject(written)
      ? { digest: String(written.digest), keys: textsOf(written.keys) }
      : undefined,
    files: textsOf(json.files),
    latest: textOf(json.latest),
    name: textOf(json.name),
    synced: textOf(json.synced),
    movedFrom: textOf(json.movedFrom),
  };
}

function format(record: VaultRecord): string {
  return `${JSON.stringify({ ...record, logs: record.logs.map((log) => log.toJson()) })}\n`;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const listOf = (value: unknown): unknown[] => Array.isArray(value) ? value : [];
const textOf = (value: unknown): string | undefined =>
  typeof value === "string" ? value : undefined;
const textsOf = (value: unknown): string[] => listOf(value).flatMap((item) => textOf(item) ?? []);
