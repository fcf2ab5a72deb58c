import { TuckError, WrongKeyError } from "../base/mod.ts";
import type { Context } from "../cli/context.ts";
import { askForCopy, noteMerge } from "../cli/other_copy.ts";
import { openForWriting, save } from "../cli/vault_access.ts";
import { SealedFile } from "../vault/sealed_file.ts";

/** `tuck merge FILE`. */
export async function run(context: Context): Promise<void> {
  const [path] = context.args;
  const sealed = await SealedFile.read(path);
  if (!sealed) throw new TuckError(`there is no file at ${path}`, { hint: "check the path" });
  const vault = await openForWriting(context);
  const other = await context.wait("Unlocking", vault.openCopy(sealed)).catch(async (error) => {
    if (!(error instanceof WrongKeyError)) throw error;
    return (await askForCopy(context, sealed, error)).opened;
  });
  noteMerge(await save(context, vault, (entries) => entries.merge(other.entries)));
}
