import { advance, type Change, type EntryRecord, replay, timeOf } from "./record.ts";
import type { Conflict } from "./types.ts";

/** A conflict in an entry whose final name is not known yet. */
export type Clash = Omit<Conflict, "name">;

/** Two copies of one record, combined. It is `ours` itself if that already has everything. */
export function mergeRecords(
  ours: EntryRecord,
  theirs: EntryRecord,
): { record: EntryRecord; clashes: Clash[] } {
  const [our, their] = [byContent(ours), byContent(theirs)];
  const onlyOurs = [...our].filter(([key]) => !their.has(key)).map(([, change]) => change);
  const onlyTheirs = [...their].filter(([key]) => !our.has(key)).map(([, change]) => change);
  const unknown = mergeUnknown(ours, theirs);
  // Changes in the same millisecond go by their content, so that every machine agrees.
  const changes = [...new Map([...our, ...their])]
    .sort(([aKey, a], [bKey, b]) => timeOf(a.at) - timeOf(b.at) || (aKey < bKey ? -1 : 1))
    .map(([, change]) => change);
  const same = onlyTheirs.length === 0 && canonical(unknown) === canonical(ours.unknown);
  return {
    record: same ? ours : { id: ours.id, changes, state: replay(changes), unknown },
    clashes: clashesOf(onlyOurs, onlyTheirs),
  };
}

/** Whether two copies of a record begin differently, which only an edit by hand brings about. */
export function areForked(a: EntryRecord, b: EntryRecord): boolean {
  return canonical(a.changes[0]) !== canonical(b.changes[0]);
}

/**
 * `edited`, with the edit of its first change written out as a change that follows `original`'s.
 */
export function asEditOf(edited: EntryRecord, original: EntryRecord): EntryRecord {
  const [[first, ...rest], start] = [edited.changes, original.changes.slice(0, 1)];
  const begun = { changes: start, state: replay(start) };
  const changes = [
    ...advance(begun, replay([first]), Math.max(0, timeOf(first.at))).changes,
    ...rest,
  ];
  return { ...edited, changes, state: replay(changes) };
}

function byContent(record: EntryRecord): Map<string, Change> {
  return new Map(record.changes.map((change) => [canonical(change), change]));
}

/** JSON that does not depend on the order of keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(
    value ?? null,
    (_, inner: unknown) =>
      inner instanceof Object && !Array.isArray(inner)
        ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => a < b ? -1 : 1))
        : inner,
  );
}

/** Keys of a later version have no log, so those of the newer record win. */
function mergeUnknown(a: EntryRecord, b: EntryRecord): EntryRecord["unknown"] {
  if (!a.unknown || !b.unknown) return a.unknown ?? b.unknown;
  const order = timeOf(a.state.updated) - timeOf(b.state.updated) ||
    (canonical(a.unknown) < canonical(b.unknown) ? -1 : 1);
  return order < 0 ? { ...a.unknown, ...b.unknown } : { ...b.unknown, ...a.unknown };
}

function clashesOf(ours: readonly Change[], theirs: readonly Change[]): Clash[] {
  if (ours.length === 0 || theirs.length === 0) return [];
  const [a, b] = [netEffect(ours), netEffect(theirs)];
  const clashes: Clash[] = [...a.fields]
    .filter(([field, value]) => b.fields.has(field) && b.fields.get(field) !== value)
    .map(([field]) => ({ kind: "field", field }));
  if (a.name && b.name && a.name !== b.name) clashes.push({ kind: "name" });
  if (a.removed !== b.removed) clashes.push({ kind: "removal" });
  return clashes;
}

function netEffect(
  changes: readonly Change[],
): { name: string; removed: boolean; fields: Map<string, string | null> } {
  const { name, removed } = replay(changes);
  const fields = new Map(changes.flatMap((change) => Object.entries(change.fields ?? {})));
  return { name, removed, fields };
}
