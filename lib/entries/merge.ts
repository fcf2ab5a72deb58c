import { formatRecord, nameOf } from "./line.ts";
import { statedId } from "./line_ids.ts";
import type { LineList } from "./line_list.ts";
import { areForked, asEditOf, type Clash, mergeRecords } from "./merge_records.ts";
import type { EntryRecord } from "./record.ts";
import { joinTwins, settleTwins } from "./twins.ts";
import type { MergeReport } from "./types.ts";

/** A record as it was when two copies last agreed, by its id, or undefined if that is not known. */
export type Ancestry = (id: string) => EntryRecord | undefined;

/** What a merge did. */
export interface MergeResult {
  readonly report: MergeReport;
  /** Whether a record was edited by hand, so that the merge is better with an ancestry. */
  readonly hasForks: boolean;
}

/** Takes everything in `theirs` into `ours`. Lines that gain nothing stay byte for byte. */
export function mergeLines(ours: LineList, theirs: LineList, ancestry?: Ancestry): MergeResult {
  const ourPositions = positionsById(ours);
  theirs.learnFrom(ours);
  const theirPositions = positionsById(theirs);
  const [before, merged] = [ours.clone(), new Map(ourPositions)];
  const counts = { added: 0, changed: 0, removed: 0 };
  const clashes: (Clash & { id: string })[] = [];
  const firstNew = ours.length;
  let hasForks = false;

  for (const [id, theirPosition] of theirPositions) {
    const [raw, position] = [theirs.raw(theirPosition), ourPositions.get(id)];
    if (position === undefined) {
      merged.set(id, ours.push(raw));
      if (isPresent(theirs, theirPosition)) counts.added++;
      continue;
    }
    if (raw === ours.raw(position)) continue;
    const [our, their] = [ours.peek(position), theirs.peek(theirPosition)];
    const wasPresent = isPresent(ours, position);
    // A line that does not state this id is the original, which our line already is or came from.
    if (our.kind === "purged" || statedId(their) !== id) continue;
    if (their.kind === "record" && our.kind === "record" && statedId(our) === id) {
      const isForked = areForked(our.record, their.record);
      hasForks ||= isForked;
      const original = isForked ? ancestry?.(id) : undefined;
      const result = mergeRecords(restored(our.record, original), restored(their.record, original));
      clashes.push(...result.clashes.map((clash) => ({ ...clash, id })));
      if (result.record === our.record) continue;
      ours.replace(position, formatRecord(result.record));
    } else ours.replace(position, raw);

    if (isPresent(ours, position)) counts[wasPresent ? "changed" : "added"]++;
    else if (wasPresent) counts.removed++;
  }

  const onlyOurs = [...ourPositions].flatMap(([id, position]) =>
    theirPositions.has(id) ? [] : position
  );
  const onlyTheirs = Array.from({ length: ours.length - firstNew }, (_, i) => firstNew + i);
  counts.added -= joinTwins(ours, onlyOurs, onlyTheirs);
  settleTwins(ours, false);

  for (const ids of repeatedNames(ours, merged)) {
    const order = agreeOnOrder(ids, [ourPositions, theirPositions], ours, merged);
    // A rename can bring two entries under one name though one copy had both.
    const name = nameOf(ours.raw(merged.get(ids[0])!));
    const isNew = !([[before, ourPositions], [theirs, theirPositions]] as const).some((
      [lines, positions],
    ) => ids.every((id) => positions.has(id) && nameOf(lines.raw(positions.get(id)!)) === name));
    const positions = order.map((id) => merged.get(id)!);
    ours.rearrange(positions);
    positions.sort((a, b) => a - b).forEach((position, i) => merged.set(order[i], position));
    if (isNew) clashes.push(...order.slice(1).map((id) => ({ kind: "duplicate", id } as const)));
  }

  const labels = clashes.length > 0 ? ours.labels() : [];
  const conflicts = clashes.flatMap(({ id, ...clash }) => {
    const name = labels[merged.get(id)!];
    // A twin has no name, and its changes have gone to the entry that stayed.
    return name === undefined ? [] : { name, ...clash };
  });
  return { report: { ...counts, conflicts }, hasForks };
}

/**
 * A record without history can be edited by hand and show no trace of it. Only the copy that both
 * sides descend from shows which side was edited, so that the edit can be merged as a change.
 */
function restored(record: EntryRecord, original: EntryRecord | undefined): EntryRecord {
  return original && areForked(record, original) ? asEditOf(record, original) : record;
}

/** The names of the live entries that differ between two versions of one vault. */
export interface EntryChanges {
  readonly added: string[];
  readonly changed: string[];
  readonly removed: string[];
}

/** How `after` differs from `before`. Entries are matched by id, so a renamed one has changed. */
export function changesBetween(before: LineList, after: LineList): EntryChanges {
  const [old, now] = [before, after].map((lines) => {
    const labels = lines.labels();
    const live = [...positionsById(lines)].filter(([, at]) => labels[at] && isPresent(lines, at));
    return new Map(live.map(([id, at]) => [id, { name: labels[at]!, raw: `${lines.raw(at)}` }]));
  });
  const names = (from: typeof old, wanted: (id: string) => boolean): string[] =>
    [...from].filter(([id]) => wanted(id)).map(([, { name }]) => name);
  return {
    added: names(now, (id) => !old.has(id)),
    changed: names(now, (id) => old.has(id) && old.get(id)!.raw !== now.get(id)!.raw),
    removed: names(old, (id) => !now.has(id)),
  };
}

type Positions = Map<string, number>;

function positionsById(lines: LineList): Positions {
  const positions: Positions = new Map();
  lines.ids().forEach((id, position) => id !== undefined && positions.set(id, position));
  return positions;
}

function isPresent(lines: LineList, position: number): boolean {
  const { kind, removed } = lines.summary(position);
  return kind !== "purged" && !removed;
}

/** The ids of each group of entries that share a name. */
function repeatedNames(lines: LineList, positions: Positions): string[][] {
  const firsts = new Map<string, string>();
  const groups = new Map<string, string[]>();
  for (const [id, position] of positions) {
    const name = isPresent(lines, position) ? nameOf(lines.raw(position)) : undefined;
    if (name === undefined) continue;
    if (!firsts.has(name)) firsts.set(name, id);
    else if (groups.has(name)) groups.get(name)!.push(id);
    else groups.set(name, [firsts.get(name)!, id]);
  }
  return [...groups.values()];
}

/**
 * Which of several entries is `name` and which is `name~2` depends on their order, and must come
 * out the same on every machine. The order is that of the copy with more of them, or if both have
 * as many, of the copy with the older entry first.
 */
function agreeOnOrder(
  ids: readonly string[],
  copies: readonly Positions[],
  lines: LineList,
  positions: Positions,
): string[] {
  const rank = (id: string): string => {
    const line = lines.line(positions.get(id)!);
    return `${"record" in line ? line.record.changes[0].at ?? "" : ""} ${id}`;
  };
  const [lead, other] = copies
    .map((copy) => ids.filter((id) => copy.has(id)).sort((a, b) => copy.get(a)! - copy.get(b)!))
    .sort((a, b) => b.length - a.length || (a.map(rank).join() < b.map(rank).join() ? -1 : 1));
  return [...new Set([...lead, ...other])];
}
