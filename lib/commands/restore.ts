import { commandLine, counted, NotFoundError } from "../base/mod.ts";
import { type Context, note, openForWriting, UsageError, wholeNumber } from "../context/mod.ts";
import { describeChange, NO_CHANGE } from "../context/values/mod.ts";
import { asFolder, isFolder, namesIn } from "../entries/folders.ts";
import type { Entry, EntryTable, Version } from "../entries/mod.ts";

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
  const changedAt = entries.get(name)?.updated?.getTime();
  const { restored, displaced } = entries.restoreBeside(name, version);
  const now = entries.require(restored);
  if (restored === name && now.updated?.getTime() === changedAt) {
    return `"${name}" is already as it was then; nothing was changed`;
  }
  return `restored "${name}"${restored === name ? "" : ` as "${restored}"`}` +
    whatChanged(entries.history(restored)[0], now) +
    (displaced ? `; the entry that was "${name}" is now "${displaced}"` : "");
}

/**
 * Tells a return from removal apart from a return to older values, which is easy to do unawares.
 */
function whatChanged(before: Version, now: Entry): string {
  const change = describeChange({ ...before, removed: false }, { ...now, removed: false });
  if (before.removed && change === NO_CHANGE) return "";
  const undo = before.removed ? "" : `; \`${commandLine("restore", now.name)}\` undoes this`;
  return ` to an earlier version: ${change}${undo}`;
}
