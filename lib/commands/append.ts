import { TuckError } from "../base/mod.ts";
import type { Context } from "../cli/context.ts";
import { note } from "../cli/output.ts";
import { askMasked } from "../cli/questions.ts";
import { openForWriting, save } from "../cli/vault_access.ts";
import { parseLine } from "../entries/mod.ts";

/** `tuck --add`. */
export async function run(context: Context): Promise<void> {
  const vault = await openForWriting(context);
  const line = await askMasked(context, "New entry: ");
  const { kind } = parseLine(line);
  if (kind !== "plain" && kind !== "unnamed") {
    throw kind === "blank"
      ? new TuckError("the entry is empty", { hint: "type a name, a space and the secret" })
      : new TuckError("the secret begins like one of tuck's records", {
        hint: "`tuck add NAME` stores any text",
      });
  }
  const name = await save(context, vault, (entries) => {
    entries.append(line);
    return kind === "plain" ? entries.names().at(-1) : undefined;
  });
  note(name ? `added "${name}"` : "added a line without a name, which only the viewer shows");
}
