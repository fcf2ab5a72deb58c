import { counted } from "../base/mod.ts";
import { checkNewFile, writeNewFile } from "../base/new_file.ts";
import { type Context, note, print, readEntries, showStatus, UsageError } from "../context/mod.ts";
import type { ReadonlyEntries } from "../entries/mod.ts";
import { exportCsv, exportJson } from "../exchange/mod.ts";

/** `tuck export`. */
export async function run(context: Context): Promise<void> {
  const { format = "json", exact, output } = context.flags;
  if (format !== "json" && format !== "csv" && format !== "kdbx") {
    throw new UsageError("--format is json, csv or kdbx");
  }
  const path = output === "-" ? undefined : output;
  const isNamed = (extension: RegExp): boolean =>
    context.flags.format === undefined && extension.test(path ?? "");
  if (isNamed(/\.kdbx$/i)) {
    throw new UsageError(`${path} would look encrypted, but hold plaintext JSON`, {
      hint: "add --format kdbx for an encrypted KeePass database",
    });
  }
  if (path !== undefined) await checkNewFile(path);
  if (format === "kdbx") {
    if (path === undefined) throw new UsageError("--format kdbx needs -o FILE");
    return await writeKdbx(context, path);
  }

  const entries = await readEntries(context);
  const { text, guarded, warnings } = format === "csv"
    ? exportCsv(entries, { exact })
    : { text: exportJson(entries), guarded: 0, warnings: [] };
  await (path === undefined ? print(text) : writeNewFile(path, new TextEncoder().encode(text)));

  for (const warning of warnings) note(`warning: ${warning}`);
  if (guarded > 0) {
    note(`warning: ${counted(guarded, "cell")} that a spreadsheet would run got a leading '`);
    note("hint: another manager would keep the ' in the value; --exact writes values as they are");
  }
  if (path === undefined) return;
  if (isNamed(/\.(csv|xml|age|gpg|pgp|asc|enc|kdb)$/i)) {
    note(`warning: ${path} holds plain JSON, whatever its name; --format chooses csv or kdbx`);
  }
  note(`${wrote(entries, path)} as ${format.toUpperCase()}, in plaintext; delete it after use`);
}

async function writeKdbx(context: Context, path: string): Promise<void> {
  const { exportKdbx } = await import("../exchange/export_kdbx.ts");
  const entries = await readEntries(context);
  if (await context.person.interactive()) note(`choose a password for the new database ${path}`);
  const password = await context.person.newPassphrase("Its password: ");
  context.person.releaseTerminal();
  // The entries are written out before the spinner gets its first turn.
  showStatus("Encrypting…");
  const { bytes, warnings } = await context.person.wait(
    "Encrypting",
    exportKdbx(entries, password),
  );
  await writeNewFile(path, bytes);
  for (const warning of warnings) note(`warning: ${warning}`);
  note(`${wrote(entries, path)} as an encrypted KeePass database`);
}

function wrote(entries: ReadonlyEntries, path: string): string {
  return `wrote ${counted(entries.names().length, "entry", "entries")} to ${path}`;
}
