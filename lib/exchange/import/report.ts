import { counted } from "../../base/mod.ts";
import { UNTITLED } from "../naming.ts";
import type { Import } from "../types.ts";
import type { ImportReport } from "./import_entries.ts";

/** Past this many, the renamed entries would push the warnings and the count off the screen. */
const RENAMES_SHOWN = 10;

/** The lines that tell the person what an import did, or in a dry run what it would do. */
export function describeImport(imported: Import, report: ImportReport, isDryRun = false): string[] {
  const hidesNames = isDryRun && namesMayBePasswords(imported);
  return [
    ...hidesNames
      ? ["no names are shown, since they may come from the header's password column"]
      : describeRenames(report, isDryRun),
    ...(hidesNames ? warningsWithoutNames(imported) : imported.warnings).map((warning) =>
      `warning: ${warning}`
    ),
    ...imported.columns ? [`columns: ${imported.columns.join(", ")}`] : [],
    ...describeCounts(imported.format, report, isDryRun),
    ...describeGaps(imported),
  ];
}

/** Whether `--columns` has put a password column where the names of entries come from. */
export function namesMayBePasswords({ passwordReadAs = [] }: Import): boolean {
  return passwordReadAs.some((part) => ["name", "folder", "url"].includes(part));
}

/** A warning about one entry begins with its name, which holds no space. */
function warningsWithoutNames({ entries, warnings }: Import): string[] {
  const names = new Set(entries.map(({ name }) => name));
  return warnings.map((warning) =>
    warning.replace(/^\S+(?=: )/, (start) => names.has(start) ? "an entry" : start)
  );
}

function describeRenames({ renamed }: ImportReport, isDryRun: boolean): string[] {
  const lines = renamed.slice(0, RENAMES_SHOWN)
    .map(({ from, to }) => `"${from}" is taken, so it ${isDryRun ? "would be" : "is"} "${to}"`);
  const more = renamed.length - lines.length;
  return more > 0 ? [...lines, `and ${counted(more, "more name")} like that`] : lines;
}

function describeCounts(format: string, report: ImportReport, isDryRun: boolean): string[] {
  const { added, renamed, skipped, removed } = report;
  const wouldBe = isDryRun ? "would be " : "";
  const reason = skipped > 0 ? " (already in the vault)" : "";
  const summary = `${format}: ${added} ${wouldBe}added (${renamed.length} renamed), ` +
    `${skipped} ${wouldBe}skipped${reason}`;
  if (!removed) return [summary];
  const outcome = isDryRun
    ? "would come in as removed"
    : "came in as removed; `tuck ls --removed` lists them";
  return [summary, `${counted(removed, "deleted item")} ${outcome}`];
}

/** Many entries without a password or a name are a sign that the export was misread. */
function describeGaps({ entries, columns, format }: Import): string[] {
  const present = entries.filter(({ removed }) => !removed);
  const lacking = (what: string, { length }: readonly unknown[]): string[] =>
    length === 0
      ? []
      : [`${length} of ${present.length} ${length === 1 ? "has" : "have"} no ${what}`];
  const untitled = present.filter(({ name }) => name.slice(name.lastIndexOf("/") + 1) === UNTITLED);
  // An archive takes no --columns.
  const advice = columns && !format.endsWith("zip")
    ? "; --columns can say which column has it"
    : "";
  return [
    ...lacking("password", present.filter(({ fields }) => !fields.password)),
    ...lacking(`name, only "${UNTITLED}"${advice}`, untitled),
  ];
}
