// A record is a log of changes, and what it holds now is the log replayed. So history is the log's
// prefixes, and merging two copies is the union of their logs.

import { TuckError } from "../base/mod.ts";
import type { Fields } from "./types.ts";

/** One edit. Keys that this version does not know are kept. */
export interface Change {
  /** When, in ISO 8601. The first change of what was a plain line has no time. */
  readonly at?: string;
  readonly name?: string;
  /** The fields that it set; `null` unsets one. */
  readonly fields?: Readonly<Record<string, string | null>>;
  readonly removed?: boolean;
  /** The id of the entry that this one is a twin of, from here on: see twins.ts. */
  readonly into?: unknown;
  /** The times of the changes that the other entry has too. */
  readonly same?: unknown;
}

/** What a record holds after some of its changes. */
export interface State {
  readonly name: string;
  readonly fields: Fields;
  readonly removed: boolean;
  readonly updated?: string;
}

/** An entry with its past. */
export interface EntryRecord {
  /** The same in every copy of the vault. A line written by hand has none until it is changed. */
  readonly id?: string;
  /** Oldest first, and never empty. */
  readonly changes: readonly Change[];
  /** The result of all the changes. */
  readonly state: State;
  /** Top-level keys that this version does not know. */
  readonly unknown?: Readonly<Record<string, unknown>>;
}

/** The state before the first change. */
const NOTHING: State = { name: "", fields: {}, removed: false };

/** Milliseconds since 1970. No time at all is older than any. */
export function timeOf(at: string | undefined): number {
  return at === undefined ? -Infinity : Date.parse(at);
}

/** The state that `changes` lead to from `start`. */
export function replay(changes: readonly Change[], start: State = NOTHING): State {
  // A Map, because "__proto__" is a field name like any other.
  const fields = new Map(Object.entries(start.fields));
  let { name, removed, updated } = start;
  for (const change of changes) {
    name = change.name ?? name;
    removed = change.removed ?? removed;
    updated = change.at;
    for (const [field, value] of Object.entries(change.fields ?? {})) {
      if (value === null) fields.delete(field);
      else fields.set(field, value);
    }
  }
  return { name, fields: Object.freeze(Object.fromEntries(fields)), removed, updated };
}

/** The record's states before its present one, latest first. */
export function earlierStates(record: EntryRecord): State[] {
  let state = NOTHING;
  return record.changes.slice(0, -1).map((change) => state = replay([change], state)).reverse();
}

/** The id of the entry that stands for this one, if it is a twin. */
export function twinOf(record: EntryRecord | undefined): string | undefined {
  if (!record?.state.removed) return undefined;
  const into = record.changes.findLast(({ into }) => into !== undefined)?.into;
  return typeof into === "string" && into !== "" && into < (record.id ?? "") ? into : undefined;
}

/** The smallest change from one state to another, or undefined if they are the same. */
export function difference(from: State, to: State): Change | undefined {
  const fields: [string, string | null][] = [
    ...Object.entries(to.fields).filter(([field, value]) => from.fields[field] !== value),
    ...Object.keys(from.fields).filter((field) => !Object.hasOwn(to.fields, field))
      .map((field): [string, null] => [field, null]),
  ];
  const change = {
    ...(from.name !== to.name && { name: to.name }),
    ...(fields.length > 0 && { fields: Object.fromEntries(fields) }),
    ...(from.removed !== to.removed && { removed: to.removed }),
  };
  return Object.keys(change).length > 0 ? change : undefined;
}

/** A record without history. */
export function begin(state: State): EntryRecord {
  const { name, fields, removed, updated } = state;
  const first = { ...(updated && { at: updated }), name, fields, ...(removed && { removed }) };
  return { changes: [first], state };
}

/** `record` changed to `target` at time `now`; the same object if that changes nothing. */
export function advance(record: EntryRecord, target: State, now: number): EntryRecord {
  const edit = difference(record.state, target);
  if (edit === undefined) return record;
  // An edit must sort after what its author saw, even on a machine whose clock is behind.
  const at = new Date(Math.max(now, timeOf(record.state.updated) + 1)).toISOString();
  if (at.startsWith("+")) throw new TuckError("the entry's date is too late for another change");
  const change = { at, ...edit };
  return { ...record, changes: [...record.changes, change], state: replay([change], record.state) };
}
