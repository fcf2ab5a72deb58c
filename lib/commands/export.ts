import { counted, fileError, TuckError, writeAll } from "../base/mod.ts";
import { UsageError } from "../cli/arguments.ts";
import type { Context } from "../cli/context.ts";
import { note, print } from "../cli/output.ts";
import { readEntries } from "../cli/vault_access.ts";
import { exportCsv } from "../exchange/export_csv.ts";
import { exportJson } from "../exchange/export_json.ts";

/** `tuck export`. */
export async function run(context: Context): Promise<void> {
  const { format = "json", exact, output } = context.flags;
  if (format !== "json" && format !== "csv") throw new UsageError("--format is json or csv");
  const path = output === "-" ? undefined : output;
  // Creating the file checks this again. Asking now spares the passphrase.
  if (path !== undefined && await Deno.lstat(path).catch(() => undefined)) throw exists(path);

  const entries = await readEntries(context);
  const { text, guarded, warnings } = format === "csv"
    ? exportCsv(entries, { exact })
    : { text: exportJson(entries), guarded: 0, warnings: [] };
  await (path === undefined ? print(text) : writeNewFile(path, text));

  for (const warning of warnings) note(`warning: ${warning}`);
  if (guarded > 0) {
    note(`warning: ${counted(guarded, "cell")} that a spreadsheet would run got a leading '`);
    note("hint: another manager would keep the ' in the value; --exact writes values as they are");
  }
  if (path === undefined) return;
  const count = counted(entries.names().length, "entry", "entries");
  note(`wrote ${count} to ${path} as ${format.toUpperCase()}, in plaintext; delete it after use`);
}

async function writeNewFile(path: string, text: string): Promise<void> {
  const file = await Deno.open(path, { write: true, createNew: true, mode: 0o600 }).catch(
    (error) => {
      throw error instanceof Deno.errors.AlreadyExists
        ? exists(path)
        : fileError(`cannot create ${path}`, error);
    },
  );
  try {
    using _ = file;
    await writeAll(file, new TextEncoder().encode(text));
    await file.sync();
  } catch (error) {
    // Half an export could pass for a whole one.
    await Deno.remove(path);
    throw fileError(`cannot write ${path}`, error);
  }
}

function exists(path: string): TuckError {
  return new TuckError(`${path} already exists`, {
    hint: "an export never overwrites; choose another name",
  });
}
