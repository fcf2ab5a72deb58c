import { commandLine, counted, NotFoundError } from "../base/mod.ts";
import { type Context, note, openForWriting, UsageError } from "../context/mod.ts";
import { asFolder, isFolder, leafOf, namesIn } from "../entries/folders.ts";
import { checkName, type EntryTable } from "../entries/mod.ts";

type Move = readonly [from: string, to: string];

/** `tuck mv OLD NEW`, `tuck mv NAME… FOLDER/` and `tuck mv OLD/ NEW/`. */
export async function run(context: Context): Promise<void> {
  const sources = context.args.slice(0, -1).map((name) => name.normalize("NFC"));
  if (sources.length > 1 && !context.args.at(-1)!.endsWith("/")) {
    throw new UsageError("several entries can only move into a folder", {
      hint: 'end the last name with "/": tuck mv NAME… FOLDER/',
    });
  }
  const target = checkName(context.args.at(-1)!);
  const vault = await openForWriting(context, sources[0]);
  const moves = await vault.update((entries) => {
    const moves = planMoves(entries, sources, target);
    entries.renameAll(moves);
    return moves;
  });
  if (moves.length === 0) note(`nothing moved: it is in "${asFolder(target)}" already`);
  else if (moves.length === 1) note(`renamed "${moves[0][0]}" to "${moves[0][1]}"`);
  else note(`moved ${counted(moves.length, "entry", "entries")} to "${asFolder(target)}"`);

  // The new name is also a folder's. Unix's mv would have moved the entry into it, so say how.
  if (moves[0]?.[1] === target && isFolder(vault.entries.names(), target)) {
    const inside = commandLine("mv", target, asFolder(target) + leafOf(moves[0][0]));
    note(`a folder has that name too; \`${inside}\` puts the entry in it`);
  }
}

function planMoves(entries: EntryTable, sources: readonly string[], target: string): Move[] {
  const [first] = sources;
  const folder = target === "/" ? "" : asFolder(target);
  // An entry's own name may end in "/", so a source that is an entry is not taken for a folder.
  if (!target.endsWith("/") && entries.get(first)) return [[first, entries.checkFree(target)]];
  const renamesFolder = sources.length === 1 && first.endsWith("/");
  const moves: Move[] = renamesFolder
    ? namesIn(entries.names(), first).map((name) => [name, folder + name.slice(first.length)])
    : [...new Set(sources)].map((name) => [requireEntry(entries, name), folder + leafOf(name)]);
  return moves.filter(([from, to]) => from !== to);
}

function requireEntry(entries: EntryTable, name: string): string {
  if (entries.get(name) || !isFolder(entries.names(), name)) return entries.require(name).name;
  throw new NotFoundError(`"${name}" is a folder, not an entry`, {
    hint: 'a folder moves on its own, and ends in "/": tuck mv OLD/ NEW/',
  });
}
