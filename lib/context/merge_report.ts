import { note } from "../asking/mod.ts";
import { commandLine, counted } from "../base/mod.ts";
import type { Conflict, MergeReport } from "../entries/mod.ts";

/** Says what a merge did, naming no value. */
export function noteMerge({ added, changed, removed, conflicts }: MergeReport): void {
  for (const conflict of conflicts) note(`conflict: ${describe(conflict)}`);
  const counts = `${added} added, ${changed} changed, ${removed} removed`;
  note(`merged: ${counts}, ${counted(conflicts.length, "conflict")}`);
}

function describe({ name, kind, field }: Conflict): string {
  const history = `\`${commandLine("history", name)}\``;
  switch (kind) {
    case "field":
      return `both copies changed the ${field} of "${name}"; the newer won, the other is in ${history}`;
    case "name":
      return `both copies renamed "${name}"; the newer name won`;
    case "removal":
      return `one copy removed "${name}" and the other changed it; see ${history}`;
    case "duplicate":
      return `two entries have the same name; one now answers to "${name}"`;
  }
}
