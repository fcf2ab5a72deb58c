import { commandLine } from "../base/mod.ts";
import type { Context } from "../cli/context.ts";
import { note } from "../cli/output.ts";
import { openForWriting, save } from "../cli/vault_access.ts";

/** `tuck rm NAME`. */
export async function run(context: Context): Promise<void> {
  const [name] = context.args;
  const vault = await openForWriting(context, name);
  if (context.flags.purge) {
    await save(context, vault, (entries) => entries.purge(name));
    note(`purged "${name}" and its history; older copies of the vault still hold them`);
  } else {
    const removedAs = await save(context, vault, (entries) => entries.remove(name));
    note(`removed "${name}"; \`${commandLine("restore", removedAs)}\` brings it back`);
  }
  const { entries } = vault;
  if (entries.get(name)) note(`another entry now answers to "${name}"`);
  else if (context.flags.purge && entries.removedNames().includes(name)) {
    note(`an entry that was removed earlier is also named "${name}"; purge again to forget it`);
  }
}
