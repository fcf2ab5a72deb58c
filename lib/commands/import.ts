import { counted, fileError, MAX_FILE_BYTES, readFile } from "../base/mod.ts";
import type { Context } from "../cli/context.ts";
import { clearStatus, note, printLines, showStatus } from "../cli/output.ts";
import { openForWriting, readEntries, save } from "../cli/vault_access.ts";
import { importEntries, type ImportReport } from "../exchange/import_entries.ts";
import { readImport } from "../exchange/read_import.ts";
import { readPassStore } from "../exchange/read_pass.ts";
import type { Import } from "../exchange/types.ts";

/** Past this many, the renamed entries would push the warnings and the count off the screen. */
const RENAMES_SHOWN = 10;

/** `tuck import PATH`. */
export async function run(context: Context): Promise<void> {
  const [path] = context.args;
  context.stdinIsData = path === "-";
  // The export comes first, so that a broken one costs no passphrase.
  const { imported, isFile } = await readPath(path).catch((error) => {
    throw fileError(`cannot read ${path === "-" ? "stdin" : path}`, error);
  });
  clearStatus();

  if (context.flags["dry-run"]) {
    const entries = await readEntries(context);
    const before = new Set(entries.names());
    const report = importEntries(entries, imported);
    await printLines(entries.names().filter((name) => !before.has(name)));
    noteReport(imported, report);
    return note("this was a dry run; nothing was saved");
  }
  const vault = await openForWriting(context);
  noteReport(imported, await save(context, vault, (entries) => importEntries(entries, imported)));
  if (isFile) note(`${path} holds your secrets in plaintext; check the entries, then delete it`);
  else if (imported.format !== "pass store") {
    note("if the export is also in a plaintext file, delete that");
  }
}

async function readPath(path: string): Promise<{ imported: Import; isFile: boolean }> {
  if (path === "-") {
    if (Deno.stdin.isTerminal()) note("reading the export from the terminal; Ctrl-D ends it");
    return { imported: await readImport(Deno.stdin.readable, { source: "stdin" }), isFile: false };
  }
  const { isDirectory, isFile } = await Deno.stat(path);
  const onProgress = (done: number, total: number): void =>
    showStatus(`Decrypting… ${done} of ${total}`);
  const imported = isDirectory
    ? await readPassStore(path.replace(/(?<=.)\/+$/, ""), { onProgress })
    : await readImport(await readFile(path, MAX_FILE_BYTES), { source: path });
  return { imported, isFile };
}

function noteReport({ format, warnings }: Import, { added, renamed, skipped }: ImportReport): void {
  for (const { from, to } of renamed.slice(0, RENAMES_SHOWN)) {
    note(`"${from}" is taken, so it is "${to}"`);
  }
  if (renamed.length > RENAMES_SHOWN) {
    note(`and ${counted(renamed.length - RENAMES_SHOWN, "more name")} like that`);
  }
  for (const warning of warnings) note(`warning: ${warning}`);
  const why = skipped > 0 ? " (already in the vault)" : "";
  note(`${format}: ${added} added (${renamed.length} renamed), ${skipped} skipped${why}`);
}
