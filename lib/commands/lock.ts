import type { Context } from "../cli/context.ts";
import { note } from "../cli/output.ts";
import { sweepUnlockFiles } from "../vault/unlock_file.ts";

/** `tuck lock`. */
export async function run(context: Context): Promise<void> {
  await sweepUnlockFiles(context.vaultPath);
  note("locked");
}
