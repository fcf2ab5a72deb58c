import type { Context } from "./context.ts";
import { note } from "./output.ts";
import { sweepUnlockFiles } from "./unlock_file.ts";

/** `tuck lock`. */
export async function run(context: Context): Promise<void> {
  await sweepUnlockFiles(context.vaultPath);
  note("locked");
}
