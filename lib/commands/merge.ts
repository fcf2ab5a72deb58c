import { fileError, MAX_FILE_BYTES, readFile, TuckError } from "../base/mod.ts";
import { noteMerge } from "../context/merge_report.ts";
import { type Context, openForWriting } from "../context/mod.ts";
import { mergeBytes } from "../vault/mod.ts";

/** `tuck merge FILE`. */
export async function run(context: Context): Promise<void> {
  const [path] = context.args;
  const bytes = await readFile(path, MAX_FILE_BYTES).catch((error: unknown) => {
    if (!(error instanceof Deno.errors.NotFound)) throw fileError(`cannot read ${path}`, error);
    throw new TuckError(`there is no file at ${path}`, { hint: "check the path" });
  });
  const vault = await openForWriting(context, undefined, { takesCopy: true });
  noteMerge(await mergeBytes(vault, bytes, path), vault.entries);
}
