import { commandLine, TuckError } from "../base/mod.ts";
import type { Context } from "../context/mod.ts";
import { nameFromScript } from "../context/search/mod.ts";
import { view } from "../context/viewer/mod.ts";

/** `tuck edit QUERY`. */
export async function run(context: Context): Promise<void> {
  if (await view(context, context.args)) return;
  const name = nameFromScript(context.args) ?? "NAME";
  throw new TuckError("the form needs a terminal", {
    hint: `\`${commandLine("set", name, "FIELD")}\` changes a field from a script`,
  });
}
