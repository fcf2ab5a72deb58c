import { noteMerge } from "../cli/merge_report.ts";
import { type Context, note, openForWriting } from "../cli/mod.ts";
import { GitClone, syncFile } from "../sync/mod.ts";

/** `tuck sync`. */
export async function run(context: Context): Promise<void> {
  const clone = await GitClone.around(context.vaultPath);
  const vault = await openForWriting(context);
  note(`syncing with ${clone.remote}`);
  // git may need the terminal, to ask for an SSH key's passphrase.
  const report = await syncFile(vault, clone, () => context.releaseTerminal());
  noteMerge(report);
  note(report.pushed ? `pushed to ${clone.remote}` : "nothing to push");
}
