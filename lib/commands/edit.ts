import { commandLine, TuckError } from "../base/mod.ts";
import type { Context } from "../context/mod.ts";
import { view } from "../context/viewer/mod.ts";

/** `tuck edit NAME`. */
export async function run(context: Context): Promise<void> {
  const [name] = context.args;
  if (await view(context, name)) return;
  throw new TuckError("the form needs a terminal", {
    hint: `\`${commandLine("set", name, "FIELD")}\` changes a field from a script`,
  });
}
