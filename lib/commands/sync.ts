import type { Context } from "../cli/context.ts";
import { askForCopy, noteMerge } from "../cli/other_copy.ts";
import { note } from "../cli/output.ts";
import { openForWriting, renewUnlock } from "../cli/vault_access.ts";
import { GitClone } from "../sync/git_clone.ts";
import { syncFile } from "../sync/sync.ts";

/** `tuck sync`. */
export async function run(context: Context): Promise<void> {
  const clone = await GitClone.around(context.vaultPath);
  const vault = await openForWriting(context);
  // git may need the terminal, to ask for an SSH key's passphrase.
  context.releaseTerminal();
  note(`syncing with ${clone.remote}`);
  const { keyring } = vault;
  try {
    const report = await syncFile(vault, clone, async (sealed, refusal) => {
      const unsealed = await askForCopy(context, sealed, refusal);
      context.releaseTerminal();
      return unsealed;
    });
    noteMerge(report);
    note(report.pushed ? `pushed to ${clone.remote}` : "nothing to push");
  } finally {
    if (vault.keyring !== keyring) note("from now on the vault opens with the remote's passphrase");
    await renewUnlock(context, vault);
  }
}
