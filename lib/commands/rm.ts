import { commandLine, counted, NotFoundError, TuckError } from "../base/mod.ts";
import { type Context, type Flags, note, openForWriting } from "../context/mod.ts";
import { asFolder, isFolder, namesIn } from "../entries/folders.ts";
import type { EntryTable } from "../entries/mod.ts";
import { printable } from "../terminal/text/printable.ts";
import type { WritableVault } from "../vault/mod.ts";

/** `tuck rm NAME…` and `tuck rm -r FOLDER/`. */
export async function run(context: Context): Promise<void> {
  const { args, flags } = context;
  const vault = await openForWriting(context, args[0]);
  const names = flags.purge ? await purge(context, vault) : await remove(context, vault);

  // Several entries can share a name, and then the next one takes it over.
  const stillRemoved = new Set(flags.purge ? vault.entries.removedNames() : []);
  for (const name of names) {
    if (vault.entries.get(name)) note(`another entry now answers to "${name}"`);
    else if (stillRemoved.has(name)) {
      note(`an entry that was removed earlier is also named "${name}"; purge again to forget it`);
    }
  }
}

/** Removes the entries, says how to get them back, and returns their names. */
async function remove({ args, flags }: Context, vault: WritableVault): Promise<string[]> {
  const { names, removedAs } = await vault.update((entries) => {
    const names = expand(entries, args, flags);
    return { names, removedAs: entries.removeAll(names) };
  });
  const what = describe(names);
  if (names.length === 1) {
    note(`removed ${what}; \`${commandLine("restore", removedAs[0])}\` brings it back`);
  } else if (args.length === 1) {
    note(`removed ${what}; \`${commandLine("restore", asFolder(args[0]))}\` brings them back`);
  } else note(`removed ${what}; \`tuck ls --removed\` lists what \`tuck restore\` brings back`);
  return names;
}

/** Deletes the entries and their history for good, and returns their names. */
async function purge(context: Context, vault: WritableVault): Promise<string[]> {
  const { args, flags, person } = context;
  // Only what the person confirmed is purged, whatever another process does with those names meanwhile.
  const shown = vault.entries;
  const confirmed = await person.interactive()
    ? await confirmPurge(context, shown, expand(shown, args, flags))
    : undefined;
  const names = await vault.update((entries) => {
    const names = confirmed?.map((name) => entries.nameNow(name, shown)) ??
      expand(entries, args, flags);
    entries.purgeAll(names);
    return names;
  });
  const history = names.length === 1 ? "its history" : "their history";
  note(`purged ${describe(names)} and ${history}; older copies of the vault still hold them`);
  return names;
}

function describe(names: readonly string[]): string {
  return names.length === 1 ? `"${names[0]}"` : counted(names.length, "entry", "entries");
}

async function confirmPurge(
  { person }: Context,
  entries: EntryTable,
  names: string[],
): Promise<string[]> {
  // A trial on a copy reports an unknown name before the question.
  entries.clone().purgeAll(names);
  const what = printable(describe(names));
  if (await person.confirm(`Purge ${what}, history and all? This cannot be undone.`)) return names;
  throw new TuckError("nothing was purged");
}

/** The names that the arguments stand for, with folders expanded and no duplicates. */
function expand(entries: EntryTable, args: readonly string[], flags: Flags): string[] {
  const all = [...entries.names(), ...flags.purge ? entries.removedNames() : []];
  const known = new Set(all);
  const names = args.map((arg) => arg.normalize("NFC")).flatMap((name) => {
    if (flags.recursive && name.endsWith("/")) return namesIn(all, name);
    if (known.has(name) || !isFolder(all, name)) return name;
    if (flags.recursive) return namesIn(all, name);
    throw new NotFoundError(`"${name}" is a folder, not an entry`, {
      hint: `\`${commandLine("rm -r", asFolder(name))}\` removes everything in it`,
    });
  });
  return [...new Set(names)];
}
