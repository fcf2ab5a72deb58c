import { note } from "../asking/mod.ts";
import { commandLine, counted, localTime } from "../base/mod.ts";
import type { Conflict, MergeReport, ReadonlyEntries } from "../entries/mod.ts";

const CLOCK_TOLERANCE_MS = 1000;

/** Says what a merge did, naming no value. */
export function noteMerge(report: MergeReport, entries: ReadonlyEntries): void {
  const { added, changed, removed, conflicts } = report;
  for (const conflict of conflicts) {
    const updated = entries.get(conflict.name)?.updated;
    // A change is always dated after the one before it, so one wrong clock misdates all that
    // follow.
    const isMisdated = updated !== undefined && updated.getTime() > Date.now() + CLOCK_TOLERANCE_MS;
    note(`conflict: ${describe(conflict, isMisdated ? "one of the two" : "the one dated later")}`);
    if (!isMisdated) continue;
    note(
      `warning: "${conflict.name}" is dated ${localTime(updated)}, in the future, so tuck cannot ` +
        "tell which change is newer; check the entry, and each machine's clock",
    );
  }
  const counts = `${added} added, ${changed} changed, ${removed} removed`;
  note(`merged: ${counts}, ${counted(conflicts.length, "conflict")}`);
}

function describe({ name, kind, field }: Conflict, winner: string): string {
  const history = `\`${commandLine("history", name)}\``;
  switch (kind) {
    case "field":
      return `both copies changed the ${field} of "${name}"; ${winner} won, the other is in ${history}`;
    case "name":
      return `both copies renamed "${name}"; ${winner} won`;
    case "removal":
      return `one copy removed "${name}" and the other changed it; see ${history}`;
    case "duplicate":
      return `two entries have the same name; one now answers to "${name}"`;
  }
}
