import { counted } from "../../base/mod.ts";
import { EntryTable, type ReadonlyEntries } from "../../entries/mod.ts";
import { isExpanded } from "../formats/keepass/placeholders.ts";
import { writeKdbx } from "../formats/keepass/write_kdbx.ts";
import type { Exported } from "../formats/keepass/write_xml.ts";

/** A KeePass database. */
export interface KdbxExport {
  readonly bytes: Uint8Array;
  /** One sentence for each thing in this vault that it does not carry as it is. */
  readonly warnings: readonly string[];
}

/** The entries with their files and history, as a KeePass database of version 4. */
export async function exportKdbx(entries: ReadonlyEntries, password: string): Promise<KdbxExport> {
  const lines = EntryTable.linesOf(entries);
  const exported = lines.parsed().labels().flatMap((label, position): Exported[] => {
    const line = lines.line(position);
    if (!("record" in line)) return [];
    const { record } = line;
    return [{
      id: lines.ids()[position]!,
      name: record.state.removed ? record.state.name : label!,
      record,
    }];
  });

  const leftOut = entries.unnamed().length + entries.warnings().length;
  const lineCount = counted(leftOut, "line");
  const warnings = leftOut === 0 ? [] : [
    `KDBX leaves out ${lineCount} that tuck cannot read or that lack a name; JSON keeps everything`,
  ];
  for (const { name, record: { state } } of exported) {
    if (state.removed || !Object.values(state.fields).some(isExpanded)) continue;
    warnings.push(
      `${name}: a KeePass app will take text in braces for a placeholder, and replace it`,
    );
  }
  return { bytes: await writeKdbx(exported, password), warnings };
}
