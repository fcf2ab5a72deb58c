import { counted, fileError } from "../base/mod.ts";
import {
  clearStatus,
  type Context,
  note,
  noteWarnings,
  printJson,
  printLines,
  readEntries,
  showStatus,
} from "../context/mod.ts";
import { auditEntries, type AuditReport } from "../secrets/audit.ts";

/** `tuck audit`. */
export async function run(context: Context): Promise<void> {
  const { json, breaches } = context.flags;
  if (breaches !== undefined) {
    // Report a wrong path before the passphrase is asked.
    await Deno.stat(breaches).catch((error) => {
      throw fileError(`cannot read ${breaches}`, error);
    });
  }
  const entries = await readEntries(context);
  noteWarnings(entries);
  showStatus("Checking passwords…");
  const report = await auditEntries(entries, {
    breaches,
    onProgress: (done, total) => showStatus(`Checking passwords… ${done} of ${total}`),
  });
  clearStatus();
  if (json) return await printJson(report);
  await printLines(findings(report));
  note(summary(report));
  if (report.undated > 0) note(`the age of ${counted(report.undated, "password")} is not known`);
  if (breaches === undefined) note("breaches were not checked; --breaches FILE does that");
}

/** One line for each finding, the most serious kind first. */
function findings({ breached, weak, reused, old }: AuditReport): string[] {
  return [
    ...(breached ?? []).map((name) => `breached  ${name}`),
    ...weak.map(({ name, score }) => `weak      ${name}  (${score} of 4)`),
    ...reused.map((names) => `reused    ${names.join("  ")}`),
    ...old.map(({ name, days }) => `old       ${name}  (${days} days)`),
  ];
}

function summary({ checked, breached, weak, reused, old }: AuditReport): string {
  const counts = [`${weak.length} weak`, `${reused.flat().length} reused`, `${old.length} old`];
  if (breached) counts.unshift(`${breached.length} breached`);
  return `checked ${counted(checked, "password")}: ${counts.join(", ")}`;
}
