import { entryRows } from "../cli/entry_rows.ts";
import { type Context, noteWarnings, printJson, printLines, readEntries } from "../cli/mod.ts";
import { matchingEntries } from "../cli/pick.ts";

/** `tuck find WORD…`. */
export async function run(context: Context): Promise<void> {
  const entries = await readEntries(context);
  noteWarnings(entries);
  const matches = matchingEntries(entries, context.args.join(" "));
  if (!context.flags.json) return await printLines(entryRows(matches));
  await printJson(matches.map(({ name, fields: { username = null, url = null } }) => (
    { name, username, url }
  )));
}
