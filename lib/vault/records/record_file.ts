// One record on disk, as JSON. Earlier versions wrote the same, less the keys that they did not know.

import { extname } from "node:path";
import { isGranted, isObject, TuckError } from "../../base/mod.ts";
import { sha256Of } from "../../base/sha256.ts";
import { AccessLog, type LoggedMember } from "../../entries/mod.ts";
import type { Baseline, Knowledge } from "../../trust/mod.ts";
import { lockFolderOf } from "../disk/folder_lock.ts";
import { mayRead, replaceFile } from "../disk/safe_save.ts";

/** The content of a record. The keys that are added here are in the clone's alone. */
export interface VaultRecord extends Knowledge {
  /** The vault's path in the clone. */
  readonly name?: string;
  /** Whether the command line has saved the vault in this clone, which ends the clone's first use. */
  readonly isUsed?: boolean;
  /** The blob of the file that the last sync committed or took in, and that file's digest. */
  readonly synced?: string;
  readonly syncedDigest?: string;
  /** The blob that the remote had when the last sync ended. */
  readonly seen?: string;
  /** When a sync last went through, in ISO 8601. */
  readonly lastSync?: string;
  /** The path that the vault had in the clone, until a sync has pushed the move. */
  readonly movedFrom?: string;
}

/** What is noted beside a record, also by a command that saves nothing. */
export interface Notes {
  /** The keys that the last refused command could not encrypt to. */
  readonly waiting?: readonly LoggedMember[];
  readonly baseline?: Baseline;
  /** The vault's path in the clone, noted with the baseline. */
  readonly name?: string;
  readonly refused?: readonly string[];
  /** The vault's path in the clone, once a sync of it has begun. */
  readonly syncedAs?: string;
}

/** Where one record of one vault is kept, among those of other vaults. */
export interface RecordStore {
  /** The path or name that the vault goes by here. */
  readonly vault: string;
  readonly path: string;
  read(): Promise<VaultRecord | undefined>;
  readOthers(): Promise<VaultRecord[]>;
  /** Replaces the record with what `change` makes of it, while nobody else does. */
  change(change: (old: VaultRecord | undefined) => VaultRecord): Promise<void>;
  /** Removes this vault's record, or another's. */
  remove(vault?: string): Promise<void>;
  isWritable(): Promise<boolean>;
  readNotes(): Promise<Notes>;
  readOtherNotes(): Promise<Notes[]>;
  /** Replaces those notes that are given. */
  note(notes: Notes): Promise<void>;
}

/** A record in a folder of records, under a hash of its vault's path. */
export class RecordFile implements RecordStore {
  readonly vault: string;
  readonly path: string;
  readonly #folder: string;
  readonly #notesPath: string;

  constructor(folder: string, vault: string) {
    this.vault = vault;
    this.#folder = folder;
    const stem = `${folder}/${sha256Of(vault).toHex().slice(0, 32)}`;
    [this.path, this.#notesPath] = [`${stem}.json`, `${stem}.notes`];
  }

  async read(): Promise<VaultRecord | undefined> {
    return parseRecord(await textAt(this.path));
  }

  async readOthers(): Promise<VaultRecord[]> {
    return (await this.#textsBeside(this.path)).flatMap((text) => parseRecord(text) ?? []);
  }

  change(change: (old: VaultRecord | undefined) => VaultRecord): Promise<void> {
    return this.#rewrite(this.path, (text) => {
      const record = change(parseRecord(text));
      return { ...record, logs: record.logs.map((log) => log.toJson()) };
    });
  }

  async remove(vault: string = this.vault): Promise<void> {
    const other = new RecordFile(this.#folder, vault);
    for (const path of [other.path, other.#notesPath]) await Deno.remove(path).catch(() => {});
  }

  async isWritable(): Promise<boolean> {
    try {
      await Deno.mkdir(this.#folder, { recursive: true, mode: 0o700 });
      await Deno.remove(await Deno.makeTempFile({ dir: this.#folder }));
      return true;
    } catch {
      return false;
    }
  }

  async readNotes(): Promise<Notes> {
    return parseNotes(await textAt(this.#notesPath));
  }

  async readOtherNotes(): Promise<Notes[]> {
    return (await this.#textsBeside(this.#notesPath)).map(parseNotes);
  }

  note(notes: Notes): Promise<void> {
    return this.#rewrite(this.#notesPath, (text) => ({ ...parseNotes(text), ...notes }));
  }

  /** The texts of the other files of that kind. */
  async #textsBeside(own: string): Promise<(string | undefined)[]> {
    if (!mayRead(this.#folder)) return [];
    const files = await Array.fromAsync(Deno.readDir(this.#folder)).catch(() => []);
    const paths = files.map(({ name }) => `${this.#folder}/${name}`)
      .filter((path) => extname(path) === extname(own) && path !== own);
    return await Promise.all(paths.map(textAt));
  }

  /** Replaces a file with what `change` makes of its text, under a lock, unless that is no change. */
  async #rewrite(path: string, change: (text: string | undefined) => object): Promise<void> {
    const old = await textAt(path);
    const format = (text: string | undefined): string => `${JSON.stringify(change(text))}\n`;
    if (format(old) === (old ?? "{}\n")) return;
    if (!isGranted({ name: "write", path: this.#folder }) || !mayRead(this.#folder)) {
      throw new TuckError(`cannot write ${path}: Deno has not been allowed to`);
    }
    using _ = await lockFolderOf(path);
    await replaceFile(path, new TextEncoder().encode(format(await textAt(path))));
  }
}

/** Nothing if there is no such file, and "" if it cannot be read. */
async function textAt(path: string): Promise<string | undefined> {
  if (!mayRead(path)) return undefined;
  return await Deno.readTextFile(path).catch((error: unknown) =>
    error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory
      ? undefined
      : ""
  );
}

/** A record that cannot be read accepts nobody, which is safer than a first use. */
function parseRecord(text: string | undefined): VaultRecord | undefined {
  if (text === undefined) return undefined;
  const json = objectIn(text);
  const { written } = json;
  return {
    accepted: textsOf(json.accepted),
    shown: textsOf(json.shown),
    required: textsOf(json.required),
    waived: textsOf(json.waived),
    owesSecret: json.owesSecret === true || undefined,
    logs: listOf(json.logs).flatMap((log) => AccessLog.fromJson(log) ?? []),
    written: isObject(written)
      ? { digest: String(written.digest), keys: textsOf(written.keys) }
      : undefined,
    files: textsOf(json.files),
    latest: textOf(json.latest),
    name: textOf(json.name),
    isUsed: json.isUsed === true || undefined,
    synced: textOf(json.synced),
    syncedDigest: textOf(json.syncedDigest),
    seen: textOf(json.seen),
    lastSync: textOf(json.lastSync),
    movedFrom: textOf(json.movedFrom),
  };
}

function parseNotes(text: string | undefined): Notes {
  const { waiting, baseline, name, refused, syncedAs } = objectIn(text ?? "");
  return {
    waiting: !waiting
      ? undefined
      : listOf(waiting).filter(isObject).map(({ key, name, since }) => ({
        key: String(key),
        name: textOf(name),
        since: typeof since === "string" ? new Date(since) : undefined,
      })),
    baseline: !isObject(baseline) ? undefined : {
      secrets: textsOf(baseline.secrets),
      hasPassphrase: baseline.hasPassphrase === true,
      keys: textsOf(baseline.keys),
      digest: textOf(baseline.digest),
    },
    name: textOf(name),
    refused: !refused ? undefined : textsOf(refused),
    syncedAs: textOf(syncedAs),
  };
}

function objectIn(text: string): Record<string, unknown> {
  try {
    const json: unknown = JSON.parse(text);
    return isObject(json) ? json : {};
  } catch {
    return {};
  }
}

const listOf = (value: unknown): unknown[] => Array.isArray(value) ? value : [];
const textOf = (value: unknown): string | undefined =>
  typeof value === "string" ? value : undefined;
const textsOf = (value: unknown): string[] => listOf(value).flatMap((item) => textOf(item) ?? []);
