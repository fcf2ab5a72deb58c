import type { Context } from "../cli/context.ts";
import { note } from "../cli/output.ts";
import { openForWriting, save } from "../cli/vault_access.ts";
import { checkName } from "../entries/mod.ts";

/** `tuck mv OLD NEW`. */
export async function run(context: Context): Promise<void> {
  const [name, newName] = [context.args[0], checkName(context.args[1])];
  const vault = await openForWriting(context, name);
  await save(context, vault, (entries) => entries.rename(name, newName));
  note(`renamed "${name}" to "${newName}"`);
}
