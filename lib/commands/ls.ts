import type { Context } from "../cli/context.ts";
import { print, printLines } from "../cli/output.ts";
import { noteWarnings, readEntries } from "../cli/vault_access.ts";

/** `tuck ls [QUERY]`. */
export async function run(context: Context): Promise<void> {
  const [query] = context.args;
  const entries = await readEntries(context);
  noteWarnings(entries);
  const names = query
    ? (await import("../entries/fuzzy.ts")).searchNames(entries.names(), query)
    : entries.names();
  if (!context.flags.json) return await printLines(names);
  const byName = new Map(entries.list().map((entry) => [entry.name, entry]));
  const rows = names.map((name) => {
    const { fields, updated } = byName.get(name)!;
    return { name, fields: Object.keys(fields), updated: updated ?? null };
  });
  await print(`${JSON.stringify(rows, null, 2)}\n`);
}
