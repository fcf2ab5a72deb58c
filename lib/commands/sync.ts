import { lendLogins } from "../context/lent_logins.ts";
import { noteMerge } from "../context/merge_report.ts";
import { atMostOne, type Context, note, opener } from "../context/mod.ts";
import { GitTransport, syncFile } from "../sync/mod.ts";

/** `tuck sync`. */
export async function run(context: Context): Promise<void> {
  const { flags } = context;
  atMostOne(flags, "trust-remote", "overwrite-remote");
  const remote = await GitTransport.around(context.vaultPath, note);
  const vault = await opener(context).sync();
  await using _ = await lendLogins(context, vault.entries, await remote.addresses());
  note(`syncing with ${remote.name}`);
  const options = {
    trustRemote: flags["trust-remote"],
    overwriteRemote: flags["overwrite-remote"],
  };
  // git may need the terminal, to ask for an SSH key's passphrase.
  const report = await syncFile(vault, remote, options, () => context.person.releaseTerminal());
  const loser = options.trustRemote ? "this clone's" : "the remote's";
  for (const path of report.overruled ?? []) {
    note(`warning: both sides changed ${path}; ${loser} side of the conflict was dropped`);
  }
  if (vault.exists) {
    noteMerge(report, vault.entries);
  } else {
    note(
      `there is no vault yet at ${context.vaultPath}, here or on ${remote.name}; ` +
        "check the path, or create it with `tuck add NAME`",
    );
  }
  note(report.pushed ? `pushed to ${remote.name}` : "nothing to push");
}
