import type { Context } from "../cli/context.ts";
import { print } from "../cli/output.ts";
import { fieldOf, readEntry } from "../cli/vault_access.ts";

/** `tuck get NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const value = fieldOf(await readEntry(context, name), field);
  if (!context.flags.clip) return await print(`${value}\n`);
  await (await import("../cli/clip.ts")).copyForAWhile(value, `the ${field} of "${name}"`);
}
