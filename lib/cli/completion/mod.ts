// Shell completion. The scripts are generated from the table of commands, which is why this command
// is here and not in lib/commands.

import { type Context, print, UsageError } from "../../context/mod.ts";
import { SCRIPTS } from "./scripts.ts";

/** `tuck completions SHELL`. */
export async function run(context: Context): Promise<void> {
  const script = SCRIPTS.get(context.args[0]);
  if (!script) throw new UsageError("no such shell", { hint: "name bash, zsh or fish" });
  await print(script());
}
