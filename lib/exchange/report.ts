import { counted } from "../base/mod.ts";
import type { ImportReport } from "./import_entries.ts";
import { UNTITLED } from "./naming.ts";
import type { Import } from "./types.ts";

/** Past this many, the renamed entries would push the warnings and the count off the screen. */
const RENAMES_SHOWN = 10;

/** What a person is told of an import, a line at a time. */
export function describeImport(imported: Import, report: ImportReport): string[] {
  const { format, warnings, columns, entries } = imported;
  const { added, renamed, skipped, removed } = report;
  const present = entries.filter(({ removed }) => !removed);
  const lacking = (what: string, { length }: readonly unknown[]): string | false =>
    length > 0 && `${length} of ${present.length} ${length === 1 ? "has" : "have"} no ${what}`;
  const unshown = renamed.length - RENAMES_SHOWN;
  return [
    ...renamed.slice(0, RENAMES_SHOWN).map(({ from, to }) =>
      `"${from}" is taken, so it is "${to}"`
    ),
    unshown > 0 && `and ${counted(unshown, "more name")} like that`,
    ...warnings.map((warning) => `warning: ${warning}`),
    columns && `columns: ${columns.join(", ")}`,
    `${format}: ${added} added (${renamed.length} renamed), ${skipped} skipped` +
    (skipped > 0 ? " (already in the vault)" : ""),
    removed &&
    `${counted(removed, "deleted item")} came in as removed; \`tuck ls --removed\` lists them`,
    lacking("password", present.filter(({ fields }) => !fields.password)),
    lacking(
      `name, only "${UNTITLED}"`,
      present.filter(({ name }) => name.slice(name.lastIndexOf("/") + 1) === UNTITLED),
    ),
  ].filter((line) => typeof line === "string");
}
