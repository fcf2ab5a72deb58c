import {
  atMostOne,
  type Context,
  noteWarnings,
  printJson,
  printLines,
  readEntries,
} from "../context/mod.ts";

/** `tuck ls [QUERY]`. */
export async function run(context: Context): Promise<void> {
  const [query] = context.args;
  const { json, removed, tree } = context.flags;
  atMostOne(context.flags, "tree", "json");
  const entries = await readEntries(context);
  noteWarnings(entries);
  const all = removed ? entries.removedNames() : entries.names();
  const names = query ? (await import("../entries/fuzzy.ts")).searchNames(all, query) : all;
  if (tree) return await printLines((await import("../entries/tree.ts")).treeLines(names));
  if (!json) return await printLines(names);
  const listed = removed ? entries.listRemoved() : entries.list();
  const byName = new Map(listed.map((entry) => [entry.name, entry]));
  await printJson(names.map((name) => {
    const { fields, updated } = byName.get(name)!;
    return { name, fields: Object.keys(fields), updated: updated ?? null };
  }));
}
