import { counted, listed, shellWord, TuckError, WrongKeyError } from "../base/mod.ts";
import { lendLogins } from "../context/lent_logins.ts";
import { noteMerge } from "../context/merge_report.ts";
import {
  accessOf,
  atMostOne,
  caller,
  type Context,
  expectSparedPassphrase,
  note,
} from "../context/mod.ts";
import type { EntryTable } from "../entries/mod.ts";
import { GitTransport, setUpClone, syncFile } from "../sync/mod.ts";
import { openToSync } from "../vault/mod.ts";

/** `tuck sync [URL]`. */
export async function run(context: Context): Promise<void> {
  const { args: [url], flags, vaultPath } = context;
  atMostOne(flags, "trust-remote", "overwrite-remote");
  const { identityFiles = [], passphraseFile, stateFolder } = caller(context);
  const reserved = [...identityFiles, passphraseFile ?? [], stateFolder ?? []].flat();
  const undo = url === undefined ? undefined : await setUpClone(vaultPath, url, note);
  const onNewRemote = undo && ((names: string[]) => confirmRemote(context, names));
  let remote: GitTransport | undefined;
  try {
    remote = await GitTransport.around(vaultPath, { say: note, reserved, onNewRemote });
    await sync(context, remote);
  } catch (error) {
    // A wrong address must not stand in the way of the right one. A refusal's hint needs the clone.
    const isRefusal = remote?.hasFetched && error instanceof TuckError &&
      !(error instanceof WrongKeyError || error instanceof DeclinedError);
    if (!isRefusal) await undo?.();
    throw flags.vault ? namingVault(error, vaultPath) : error;
  }
}

/** Typed as it stands, a hint with one of sync's flags would act on the default vault. */
function namingVault(error: unknown, path: string): unknown {
  if (!(error instanceof TuckError)) return error;
  const hint = error.hint?.replace(
    /(?<=`tuck sync --\w+-remote)/g,
    () => ` --vault ${shellWord(path)}`,
  );
  return Object.assign(error, { hint });
}

class DeclinedError extends TuckError {}

/** A repository with a project in it is more likely a slip than the place for a vault. */
async function confirmRemote({ person }: Context, names: string[]): Promise<void> {
  const others = names.filter((name) => !/^(readme|license|\.git)|\.age$/i.test(name));
  if (others.length === 0 || !await person.interactive()) return;
  note(`that repository has no vault, but other files: ${listed(others)}`);
  if (!await person.confirm("Put the vault there, and its files here? ")) {
    throw new DeclinedError("nothing was synced", { hint: "give the URL of an empty repository" });
  }
}

async function sync(context: Context, remote: GitTransport): Promise<void> {
  const { flags, person } = context;
  const access = accessOf(context);
  const [vault, addresses] = await Promise.all([openToSync(access), remote.addresses()]);
  expectSparedPassphrase(context, access, vault.snapshot);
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
  if (!vault.snapshot) {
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
    if (names.length > 0) note(`${change}: ${listed(names.sort())}`);
  }
}
