import { commandLine, counted, NotFoundError } from "../base/mod.ts";
import { type Context, note, openForWriting, UsageError, wholeNumber } from "../context/mod.ts";
import { asFolder, isFolder, namesIn } from "../entries/folders.ts";
import type { EntryTable } from "../entries/mod.ts";

/** `tuck restore NAME [N]` and `tuck restore FOLDER/`. */
export async function run(context: Context): Promise<void> {
  const [name, number] = context.args.map((arg) => arg.normalize("NFC"));
  const version = number === undefined ? undefined : wholeNumber(number, "N", 1, Infinity);
  const vault = await openForWriting(context, name);
  note(await vault.update((entries) => restore(entries, name, version)));
}

/** Restores, and says what was done. */
function restore(entries: EntryTable, name: string, version?: number): string {
  const removed = entries.get(name) ? [] : entries.removedNames();
  // An entry's own name may end in "/".
  if (!removed.includes(name) && isFolder(removed, name)) {
    if (!name.endsWith("/")) {
      throw new NotFoundError(`"${name}" is a folder, not an entry`, {
        hint: `\`${commandLine("restore", asFolder(name))}\` brings back what was removed from it`,
      });
    }
    if (version !== undefined) throw new UsageError("N is for one entry, not for a folder");
    const names = namesIn(removed, name);
    entries.restoreAll(names);
    return `restored ${counted(names.length, "entry", "entries")} in "${name}"`;
  }
  if (name.endsWith("/") && !entries.get(name) && !removed.includes(name)) {
    throw new NotFoundError(`no removed entry is in "${name}"`, {
      hint: "`tuck ls --removed` lists them",
    });
  }
  const { restored, displaced } = entries.restoreBeside(name, version);
  return `restored "${name}"${restored === name ? "" : ` as "${restored}"`}` +
    (displaced ? `; the entry that was "${name}" is now "${displaced}"` : "");
}
