import { counted } from "../base/mod.ts";
import { checkNewFile, writeNewFile } from "../base/new_file.ts";
import { type Context, note, print, readEntries, showStatus, UsageError } from "../context/mod.ts";
import type { ReadonlyEntries } from "../entries/mod.ts";
import { exportCsv, exportJson } from "../exchange/mod.ts";

/** File names that suggest something other than the default format, which is plain JSON. */
const MISLEADING_EXTENSION = /\.(csv|xml|age|gpg|pgp|asc|enc|kdb)$/i;

/** `tuck export`. */
export async function run(context: Context): Promise<void> {
  const { format = "json", output } = context.flags;
  if (format !== "json" && format !== "csv" && format !== "kdbx") {
    throw new UsageError("--format is json, csv or kdbx");
  }
  const path = output === "-" ? undefined : output;
  if (context.flags.format === undefined && /\.kdbx$/i.test(path ?? "")) {
    throw new UsageError(`${path} would look encrypted, but hold plaintext JSON`, {
      hint: "add --format kdbx for an encrypted KeePass database",
    });
  }
  if (path !== undefined) await checkNewFile(path);
  if (format === "kdbx") {
    if (path === undefined) throw new UsageError("--format kdbx needs -o FILE");
    return await writeKdbx(context, path);
  }
  await writePlaintext(context, format, path);
}

/** Writes JSON or CSV to `path`, or else to stdout. */
async function writePlaintext(
  context: Context,
  format: "json" | "csv",
  path?: string,
): Promise<void> {
  const entries = await readEntries(context);
  const { text, guarded, warnings } = format === "csv"
    ? exportCsv(entries, { exact: context.flags.exact })
    : { text: exportJson(entries), guarded: 0, warnings: [] };
  await (path === undefined ? print(text) : writeNewFile(path, new TextEncoder().encode(text)));

  for (const warning of warnings) note(`warning: ${warning}`);
  if (guarded > 0) {
    note(`warning: ${counted(guarded, "cell")} that a spreadsheet would run got a leading '`);
    note("hint: another manager would keep the ' in the value; --exact writes values as they are");
  }
  if (path === undefined) return;
  if (context.flags.format === undefined && MISLEADING_EXTENSION.test(path)) {
    note(`warning: ${path} holds plain JSON, whatever its name; --format chooses csv or kdbx`);
  }
  note(`${wrote(entries, path)} as ${format.toUpperCase()}, in plaintext; delete it after use`);
}

async function writeKdbx(context: Context, path: string): Promise<void> {
  const { exportKdbx } = await import("../exchange/export/kdbx.ts");
  const entries = await readEntries(context);
  if (await context.person.interactive()) {
    context.person.note(`choose a password for the new database ${path}`);
  }
  const password = await context.person.newPassphrase("Its password: ");
  context.person.releaseTerminal();
  // `exportKdbx` blocks while it serialises the entries, so the spinner would start late.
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
