import { EntryTable, type ReadonlyEntries } from "../../entries/mod.ts";
import { JSON_VERSION } from "../formats/tuck/version.ts";

/**
 * The whole vault in the clear, as JSON that loses nothing. Each of its `entries` has a `name` and
 * `fields` for any program to read, and the `line` of the vault, which holds the id and the
 * history. Removed entries and lines that are no entry are in `otherLines`.
 */
export function exportJson(entries: ReadonlyEntries): string {
  const lines = EntryTable.linesOf(entries);
  const listed: object[] = [];
  const otherLines: object[] = [];
  for (const [position, name] of lines.parsed().labels().entries()) {
    const [raw, line] = [lines.raw(position), lines.line(position)];
    // The access log is left out: with its secret, anyone could forge a copy of the vault.
    if (line.kind === "access") continue;
    if ("record" in line && !line.record.state.removed) {
      const { fields, updated } = line.record.state;
      listed.push({ name, fields, updated, line: raw });
    } else {
      const content = typeof raw === "string" ? { line: raw } : { base64: raw.toBase64() };
      otherLines.push({ after: listed.length, ...content });
    }
  }
  const file = { format: "tuck", version: JSON_VERSION, entries: listed, otherLines };
  // JSON escapes only the control characters below 0x20, but a terminal also obeys 0x7f to 0x9f.
  return JSON.stringify(file, null, 2)
    .replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`) + "\n";
}
