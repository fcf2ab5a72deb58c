import { type Context, noteWarnings, printJson, printLines, readEntries } from "../context/mod.ts";
import { entryRows, matchingEntries } from "../context/search/mod.ts";

/** `tuck find WORD…`. */
export async function run(context: Context): Promise<void> {
  const { notes = false, json } = context.flags;
  const entries = await readEntries(context);
  noteWarnings(entries);
  const matches = await matchingEntries(entries, context.args.join(" "), { notes });
  if (!json) return await printLines(entryRows(matches));
  await printJson(matches.map(({ name, fields: { username = null, url = null } }) => (
    { name, username, url }
  )));
}
