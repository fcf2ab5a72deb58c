import { checkName } from "../vault/names.ts";
import type { Context } from "./context.ts";
import { note } from "./output.ts";
import { openForWriting, save } from "./vault_access.ts";

/** `tuck mv OLD NEW`. */
export async function run(context: Context): Promise<void> {
  const [name, newName] = [context.args[0], checkName(context.args[1])];
  const vault = await openForWriting(context, name);
  await save(context, vault, (entries) => entries.rename(name, newName));
  note(`renamed "${name}" to "${newName}"`);
}
