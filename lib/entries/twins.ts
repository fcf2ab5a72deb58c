// The same entry, added on two machines, has two ids. A merge makes them one by removing the twin
// with the larger id, in a change that names the other. The twin is never listed again, but it
// keeps its line, so that an edit made to it on a third machine still reaches the entry that
// stayed.

import { formatPurged, formatRecord } from "./line.ts";
import type { LineList } from "./line_list.ts";
import { canonical, mergeRecords } from "./merge_records.ts";
import { advance, earlierStates, type EntryRecord, replay, timeOf, twinOf } from "./record.ts";

/**
 * Makes twins of each entry at `ours` and one at `theirs` with the same content. Counts the pairs.
 */
export function joinTwins(lines: LineList, ours: number[], theirs: number[]): number {
  if (ours.length === 0 || theirs.length === 0) return 0;
  const content = (position: number): string | undefined => {
    const state = recordAt(lines, position)?.state;
    return state && !state.removed ? canonical([state.name, state.fields]) : undefined;
  };
  const ids = lines.ids();
  const byId = (a: number, b: number): number => ids[a]! < ids[b]! ? -1 : 1;
  const waiting = Map.groupBy(ours.toSorted(byId), content);
  waiting.delete(undefined);
  let pairs = 0;
  for (const position of theirs.toSorted(byId).reverse()) {
    const other = waiting.get(content(position))?.pop();
    if (other === undefined) continue;
    const [kept, twin] = [position, other].sort(byId);
    const record = recordAt(lines, twin)!;
    // The times of the twin's changes that the kept entry has too, which must not be passed on.
    const same = pastOf(record) === pastOf(recordAt(lines, kept)!) || record.changes.length === 1
      ? record.changes.map(({ at }) => at ?? "")
      : [];
    // Dated just after its last change, so that two machines make an identical change.
    const removed = advance(record, { ...record.state, removed: true }, 0);
    const changes = removed.changes.with(-1, { ...removed.changes.at(-1), into: ids[kept], same });
    lines.replace(twin, formatRecord({ ...removed, changes, id: ids[twin] }));
    pairs++;
  }
  return pairs;
}

/**
 * Passes each twin's changes on to the entry that was kept. If that entry is being purged now, the
 * twin is purged too. If it was purged on a machine that did not know of the twin, the twin becomes
 * an ordinary removed entry.
 */
export function settleTwins(lines: LineList, isPurging: boolean): void {
  const twins = lines.twins();
  if (twins.length === 0) return;
  const ids = lines.ids();
  const positions = new Map(ids.map((id, position) => [id, position]));
  for (const position of twins) {
    const record = recordAt(lines, position);
    if (!record || !twinOf(record)) continue;
    let kept: number | undefined = position;
    // Each step leads to a smaller id, so this ends.
    for (let into; kept !== undefined && (into = twinOf(recordAt(lines, kept)));) {
      kept = positions.get(into);
    }
    if (kept === undefined) continue;
    const entry = recordAt(lines, kept);
    if (lines.line(kept).kind === "purged") {
      const at = new Date(timeOf(record.state.updated) + 1).toISOString();
      const changes = [...record.changes, { at, into: null }];
      const alone = formatRecord({ ...record, changes, state: replay(changes) });
      lines.replace(position, isPurging ? formatPurged(ids[position]!) : alone);
    }
    const known = new Set(record.changes.flatMap(({ same }) => Array.isArray(same) ? same : []));
    const changes = record.changes.filter(({ at, into }) =>
      into === undefined && !known.has(at ?? "")
    );
    if (!entry || changes.length === 0) continue;
    const merged = mergeRecords(entry, { changes, state: replay(changes) }).record;
    if (merged !== entry) lines.replace(kept, formatRecord({ ...merged, id: ids[kept] }));
  }
}

function recordAt(lines: LineList, position: number): EntryRecord | undefined {
  const line = lines.line(position);
  return "record" in line ? line.record : undefined;
}

function pastOf(record: EntryRecord): string {
  return canonical(earlierStates(record).map(({ fields }) => fields));
}
