// One record on disk, as JSON. Version 0.1 wrote the same, less the keys that it did not know.

import { isObject } from "../../base/mod.ts";
import { AccessLog, type LoggedMember } from "../../entries/mod.ts";
import { type Knowledge, NOTHING_KNOWN } from "../../trust/mod.ts";
import { mayRead } from "../clone.ts";
import { digestOf } from "../digest.ts";
import { lockFolderOf } from "../folder_lock.ts";
import { replaceFile } from "../safe_save.ts";

/** The content of a record. The keys that are added here are in the clone's alone. */
export interface VaultRecord extends Knowledge {
  /** The vault's path in the clone. */
  readonly name?: string;
  /** Git's name for the file that the last sync committed or took in. */
  readonly synced?: string;
  /** The path that the vault had in the clone, until a sync has pushed the move. */
  readonly movedFrom?: string;
}

/** Where the record of a vault is, in a folder of records. */
export async function recordPath(folder: string, vault: string): Promise<string> {
  return `${folder}/${(await digestOf(vault)).slice(0, 32)}.json`;
}

/** Applies `change` to the record on disk, under its lock; or to `held`, where there is none. */
export async function rewrite(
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

/** Every record in a folder. */
export async function readAll(folder: string): Promise<VaultRecord[]> {
  if (!mayRead(folder)) return [];
  const files = await Array.fromAsync(Deno.readDir(folder)).catch(() => []);
  const paths = files.filter(({ name }) => name.endsWith(".json")).map((f) =>
    `${folder}/${f.name}`
  );
  return (await Promise.all(paths.map(readRecord))).filter((record) => record !== undefined);
}

/** A record that cannot be read accepts nobody, which is safer than a first use. */
export async function readRecord(path: string | undefined): Promise<VaultRecord | undefined> {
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

/** The keys in a file of waiting keys. */
export async function readWaiting(path: string): Promise<LoggedMember[]> {
  const text = await Deno.readTextFile(path).catch(() => "");
  return listOf(parseJson(text)).filter(isObject).map(({ key, name, since }) => ({
    key: String(key),
    name: textOf(name),
    since: typeof since === "string" ? new Date(since) : undefined,
  }));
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
