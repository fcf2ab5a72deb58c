// One line of the vault's plaintext. docs/vault-format.md describes the format.

import { isObject, nestsTooDeep, parseExactly, utf8Text } from "../base/mod.ts";
import { AccessLog } from "./access_log.ts";
import { asName } from "./names.ts";
import { advance, begin, type Change, type EntryRecord, replay, timeOf } from "./record.ts";
import type { Fields } from "./types.ts";

/** A line without its line feed: text, or the bytes of a line that is not UTF-8. */
export type RawLine = string | Uint8Array;

/** What a line means. */
export type Line =
  | { readonly kind: "blank" }
  | { readonly kind: "unnamed"; readonly text: string }
  | { readonly kind: "plain" | "record"; readonly record: EntryRecord }
  | { readonly kind: "purged"; readonly id: string }
  | { readonly kind: "access"; readonly log: AccessLog }
  | { readonly kind: "unreadable"; readonly reason: string };

const MARKER = "tuck1:";
const ACCESS_NAME = "tuck-access-";
const ACCESS_MARKER = "tuck2:";
const ANY_MARKER = /^tuck([1-9]\d*):/;
const NAME_PART = /^\uFEFF?([^ \t]+)[ \t](?=\s*\S)/;
const LINE_FEED = 0x0a;
const DAMAGED: Line = { kind: "unreadable", reason: "is a damaged record" };

/** Splits plaintext at its line feeds. The last item is what follows the last line feed. */
export function splitLines(plaintext: Uint8Array): RawLine[] {
  const whole = decodeLine(plaintext);
  if (typeof whole === "string") return whole.split("\n");
  const lines: RawLine[] = [];
  for (let start = 0; start <= plaintext.length;) {
    const found = plaintext.indexOf(LINE_FEED, start);
    const end = found < 0 ? plaintext.length : found;
    lines.push(decodeLine(plaintext.subarray(start, end)));
    start = end + 1;
  }
  return lines;
}

/** The inverse of {@linkcode splitLines}. */
export function joinLines(lines: readonly RawLine[]): Uint8Array {
  // Not through one string, which takes twice the room if a single character is past Latin-1.
  const joined = new Uint8Array(joinedSize(lines)).fill(LINE_FEED);
  const encoder = new TextEncoder();
  let offset = 0;
  for (const line of lines) {
    if (typeof line === "string") {
      offset += encoder.encodeInto(line, joined.subarray(offset)).written;
    } else {
      joined.set(line, offset);
      offset += line.length;
    }
    offset++;
  }
  return joined;
}

/** How many bytes {@linkcode joinLines} gives. */
export function joinedSize(lines: readonly RawLine[]): number {
  const sizeOf = (line: RawLine): number =>
    typeof line === "string" ? Buffer.byteLength(line) : line.length;
  return Math.max(0, lines.reduce((sum, line) => sum + sizeOf(line) + 1, -1));
}

/** Bytes as text if they are UTF-8, and otherwise as they are. */
export function decodeLine(bytes: Uint8Array): RawLine {
  return utf8Text(bytes) ?? bytes;
}

/** A line without what an editor may add to it: a byte-order mark and a carriage return. */
export function withoutMarks(line: string): string {
  return line.slice(line.startsWith("\uFEFF") ? 1 : 0, line.endsWith("\r") ? -1 : undefined);
}

/** The name at the start of a line, found without reading the rest. */
export function nameOf(raw: RawLine): string | undefined {
  const part = NAME_PART.exec(typeof raw === "string" ? raw : new TextDecoder().decode(raw));
  return part ? asName(part[1]) : undefined;
}

/** Reads a line. It never throws: what cannot be read is kept as `unreadable`. */
export function parseLine(raw: RawLine): Line {
  if (typeof raw !== "string") return { kind: "unreadable", reason: "is not UTF-8" };
  const text = withoutMarks(raw);
  const name = nameOf(raw);
  if (name === undefined) return text.trim() === "" ? { kind: "blank" } : { kind: "unnamed", text };
  const rest = text.slice(text.search(/[ \t]/) + 1);
  const version = ANY_MARKER.exec(rest)?.[1];
  if (version === "1") return readRecord(name, rest.slice(MARKER.length));
  if (version === "2" && name.startsWith(ACCESS_NAME)) {
    return readAccess(rest.slice(ACCESS_MARKER.length));
  }
  if (version !== undefined) return { kind: "unreadable", reason: "was written by a later tuck" };
  const fields = Object.freeze({ password: rest });
  return { kind: "plain", record: begin({ name, fields, removed: false }) };
}

/** The line of a record. */
export function formatRecord({ id, changes, state, unknown }: EntryRecord): string {
  const { name, fields, updated, removed } = state;
  // A lone change says nothing that the other keys do not, unless a later tuck added to it.
  const history = changes.length > 1 || changes.some(hasUnknownKeys) ? changes : [];
  const json = { id, fields, updated, ...(removed && { removed }), history, ...unknown };
  return `${name} ${MARKER}${JSON.stringify(json)}`;
}

/** What a purged entry leaves: its id, so that a merge does not bring it back. */
export function formatPurged(id: string): string {
  return `- ${MARKER}${JSON.stringify({ id, purged: true })}`;
}

/** The line of the access log. */
export function formatAccess(log: AccessLog): string {
  // Numbered, since a tuck that does not know the line would report two of one name as a conflict.
  return `${ACCESS_NAME}${log.events.length} ${ACCESS_MARKER}${JSON.stringify(log.toJson())}`;
}

/** A cheap test that is true for every line of the access log, and rarely for another. */
export function mayBeAccess(raw: RawLine): boolean {
  return typeof raw === "string" && raw.startsWith(ACCESS_NAME, raw[0] === "\uFEFF" ? 1 : 0);
}

function readAccess(text: string): Line {
  try {
    const log = nestsTooDeep(text) ? undefined : AccessLog.fromJson(parseExactly(text));
    if (log) return { kind: "access", log };
  } catch {
    // Invalid JSON is reported like any other damage.
  }
  return { kind: "unreadable", reason: "is an access log that is damaged or from a later tuck" };
}

function readRecord(name: string, text: string): Line {
  try {
    return nestsTooDeep(text) ? DAMAGED : parseRecord(name, parseExactly(text));
  } catch {
    return DAMAGED;
  }
}

function parseRecord(name: string, json: unknown): Line {
  if (!isObject(json)) return DAMAGED;
  const { id, fields, updated, removed = false, purged, history = [], ...rest } = json;
  if (purged === true && typeof id === "string") return { kind: "purged", id };
  if (purged !== undefined || (id !== undefined && typeof id !== "string")) return DAMAGED;
  if (!isFields(fields) || !isTime(updated) || typeof removed !== "boolean") return DAMAGED;
  if (!Array.isArray(history) || !history.every(isChange)) return DAMAGED;

  const stated = { name, fields: Object.freeze(fields), removed, updated };
  const unknown = Object.keys(rest).length > 0 ? rest : undefined;
  if (history.length === 0) return { kind: "record", record: { id, ...begin(stated), unknown } };

  const changes = history.toSorted((a, b) => timeOf(a.at) - timeOf(b.at) || 0);
  if (changes[0].name === undefined) changes[0] = { ...changes[0], name };
  // Where someone edited the line by hand, what it states counts as the newest change.
  const logged = { id, changes, state: replay(changes), unknown };
  return { kind: "record", record: advance(logged, stated, Math.max(0, timeOf(updated))) };
}

/** Whether a parsed JSON value is an entry's fields. */
export function isFields(value: unknown): value is Fields {
  return isObject(value) && Object.values(value).every((field) => typeof field === "string");
}

function isTime(value: unknown): value is string | undefined {
  // A zone is required, so that every machine puts the changes in the same order.
  return value === undefined ||
    typeof value === "string" && /^\d{4}-\d\d-\d\d(T.*(Z|[+-]\d\d:\d\d))?$/.test(value) &&
      !Number.isNaN(Date.parse(value));
}

function isChange(value: unknown): value is Change {
  if (!isObject(value)) return false;
  const { at, name, fields = {}, removed = false } = value;
  return isTime(at) && typeof removed === "boolean" &&
    (name === undefined || typeof name === "string" && asName(name) === name) &&
    isObject(fields) && Object.values(fields).every((v) => v === null || typeof v === "string");
}

function hasUnknownKeys(change: Change): boolean {
  return Object.keys(change).some((key) => !["at", "name", "fields", "removed"].includes(key));
}
