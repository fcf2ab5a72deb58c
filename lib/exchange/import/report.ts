import { counted } from "../../base/mod.ts";
import type { ImportReport } from "./import_entries.ts";
import { UNTITLED } from "../naming.ts";
import type { Import } from "../types.ts";

/** Past this many, the renamed entries would push the warnings and the count off the screen. */
const RENAMES_SHOWN = 10;

/** What a person is told of an import, a line at a time. */
export function describeImport(imported: Import, report: ImportReport, isDry = false): string[] {
  const { format, warnings, columns, entries } = imported;
  const { added, renamed, skipped, removed } = report;
  const present = entries.filter(({ removed }) => !removed);
  const would = isDry ? "would be " : "";
  const lacking = (what: string, { length }: readonly unknown[]): string | false =>
    length > 0 && `${length} of ${present.length} ${length === 1 ? "has" : "have"} no ${what}`;
  const unshown = renamed.length - RENAMES_SHOWN;
  return [
    ...renamed.slice(0, RENAMES_SHOWN).map(({ from, to }) =>
      `"${from}" is taken, so it ${isDry ? "would be" : "is"} "${to}"`
    ),
    unshown > 0 && `and ${counted(unshown, "more name")} like that`,
    ...warnings.map((warning) => `warning: ${warning}`),
    columns && `columns: ${columns.join(", ")}`,
    `${format}: ${added} ${would}added (${renamed.length} renamed), ${skipped} ${would}skipped` +
    (skipped > 0 ? " (already in the vault)" : ""),
    removed &&
    `${counted(removed, "deleted item")} ` +
      (isDry ? "would come in as removed" : "came in as removed; `tuck ls --removed` lists them"),
    lacking("password", present.filter(({ fields }) => !fields.password)),
    lacking(
      `name, only "${UNTITLED}"${columns ? "; --columns can say which column has it" : ""}`,
      present.filter(({ name }) => name.slice(name.lastIndexOf("/") + 1) === UNTITLED),
    ),
  ].filter((line) => typeof line === "string");
}
