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

/** Restores an entry or a folder, and returns the message for the person. */
function restore(entries: EntryTable, name: string, version?: number): string {
  // An entry's own name may end in "/", so entries are tried before folders.
  if (entries.get(name)) return restoreEntry(entries, name, version);
  const removed = entries.removedNames();
  if (removed.includes(name)) return restoreEntry(entries, name, version);
  if (isFolder(removed, name)) return restoreFolder(entries, name, version);
  if (name.endsWith("/")) {
    throw new NotFoundError(`no removed entry is in "${name}"`, {
      hint: "`tuck ls --removed` lists them",
    });
  }
  // There is no such entry, and this throws the error that says so.
  return restoreEntry(entries, name, version);
}

function restoreFolder(entries: EntryTable, folder: string, version?: number): string {
  if (!folder.endsWith("/")) {
    throw new NotFoundError(`"${folder}" is a folder, not an entry`, {
      hint: `\`${commandLine("restore", asFolder(folder))}\` brings back what was removed from it`,
    });
  }
  if (version !== undefined) throw new UsageError("N is for one entry, not for a folder");
  const names = namesIn(entries.removedNames(), folder);
  entries.restoreAll(names);
  return `restored ${counted(names.length, "entry", "entries")} in "${folder}"`;
}

function restoreEntry(entries: EntryTable, name: string, version?: number): string {
  const { restored, displaced } = entries.restoreBeside(name, version);
  return `restored "${name}"${restored === name ? "" : ` as "${restored}"`}` +
    (displaced ? `; the entry that was "${name}" is now "${displaced}"` : "");
}
