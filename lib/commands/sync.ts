import { counted } from "../base/mod.ts";
import { lendLogins } from "../context/lent_logins.ts";
import { noteMerge } from "../context/merge_report.ts";
import { atMostOne, caller, type Context, note, opener } from "../context/mod.ts";
import type { EntryTable } from "../entries/mod.ts";
import { GitTransport, setUpClone, syncFile } from "../sync/mod.ts";

const MAX_NAMED = 10;

/** `tuck sync [URL]`. */
export async function run(context: Context): Promise<void> {
  const { args: [url], flags, vaultPath } = context;
  atMostOne(flags, "trust-remote", "overwrite-remote");
  const { identityFiles = [], passphraseFile, stateFolder } = caller(context);
  const reserved = [...identityFiles, passphraseFile ?? [], stateFolder ?? []].flat();
  const undo = url === undefined ? undefined : await setUpClone(vaultPath, url);
  let remote: GitTransport | undefined;
  try {
    remote = await GitTransport.around(vaultPath, { say: note, reserved });
    await sync(context, remote);
  } catch (error) {
    // Otherwise a mistyped address would stand in the way of the right one.
    if (!remote?.hasFetched) await undo?.();
    throw error;
  }
}

async function sync(context: Context, remote: GitTransport): Promise<void> {
  const { flags, person } = context;
  const [vault, addresses] = await Promise.all([opener(context).sync(), remote.addresses()]);
  const before = vault.entries;
  await using _ = await lendLogins(context, before, addresses);
  note(`syncing with ${remote.name}`);
  const options = {
    trustRemote: flags["trust-remote"],
    overwriteRemote: flags["overwrite-remote"],
  };
  // git may need the terminal, to ask for an SSH key's passphrase.
  const { report, hasOverwritten } = await syncFile(
    vault,
    remote,
    options,
    () => person.releaseTerminal(),
  );
  const loser = options.trustRemote ? "this clone's" : "the remote's";
  for (const path of report.overruled ?? []) {
    note(`warning: both sides changed ${path}; ${loser} side of the conflict was dropped`);
  }
  if (!vault.exists) {
    note(
      `there is no vault yet at ${context.vaultPath}, here or on ${remote.name}; ` +
        "check the path, or create it with `tuck add NAME`",
    );
  } else if (hasOverwritten) {
    const count = counted(vault.entries.names().length, "entry", "entries");
    note(`overwrote the vault on ${remote.name} with this one, which has ${count}`);
  } else {
    // Names are encrypted too, so they stay out of a script's log.
    if (Deno.stderr.isTerminal()) noteChanges(before, vault.entries);
    noteMerge(report, vault.entries);
  }
  note(report.pushed ? `pushed to ${remote.name}` : "nothing to push");
}

function noteChanges(before: EntryTable, after: EntryTable): void {
  for (const [change, names] of Object.entries<string[]>({ ...after.changesSince(before) })) {
    const more = names.length > MAX_NAMED ? `, and ${names.length - MAX_NAMED} more` : "";
    if (names.length > 0) note(`${change}: ${names.sort().slice(0, MAX_NAMED).join(", ")}${more}`);
  }
}
