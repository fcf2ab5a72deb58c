import { commandLine, counted, NotFoundError, TuckError } from "../base/mod.ts";
import { type Context, type Flags, note, openForWriting } from "../context/mod.ts";
import { asFolder, isFolder, namesIn } from "../entries/folders.ts";
import type { EntryTable } from "../entries/mod.ts";

/** `tuck rm NAME…` and `tuck rm -r FOLDER/`. */
export async function run(context: Context): Promise<void> {
  const { args, flags } = context;
  const vault = await openForWriting(context, args[0]);
  const confirmed = flags.purge && flags.recursive && await context.person.interactive()
    ? await confirmPurge(context, expand(vault.entries, args, flags))
    : undefined;
  const [names, removedAs] = await vault.update((entries) => {
    const names = confirmed ?? expand(entries, args, flags);
    if (!flags.purge) return [names, entries.removeAll(names)];
    entries.purgeAll(names);
    return [names, []];
  });

  const one = names.length === 1;
  const what = one ? `"${names[0]}"` : counted(names.length, "entry", "entries");
  if (flags.purge) {
    const history = `${one ? "its" : "their"} history`;
    note(`purged ${what} and ${history}; older copies of the vault still hold them`);
  } else if (one) {
    note(`removed ${what}; \`${commandLine("restore", removedAs[0])}\` brings it back`);
  } else if (args.length === 1) {
    note(`removed ${what}; \`${commandLine("restore", asFolder(args[0]))}\` brings them back`);
  } else note(`removed ${what}; \`tuck ls --removed\` lists what \`tuck restore\` brings back`);

  const { entries } = vault;
  const stillRemoved = new Set(flags.purge ? entries.removedNames() : []);
  for (const name of names) {
    if (entries.get(name)) note(`another entry now answers to "${name}"`);
    else if (stillRemoved.has(name)) {
      note(`an entry that was removed earlier is also named "${name}"; purge again to forget it`);
    }
  }
}

async function confirmPurge({ person }: Context, names: string[]): Promise<string[]> {
  const what = counted(names.length, "entry", "entries");
  if (await person.confirm(`Purge ${what}, history and all? This cannot be undone.`)) return names;
  throw new TuckError("nothing was purged");
}

/** The entries that the arguments stand for, each once. */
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
