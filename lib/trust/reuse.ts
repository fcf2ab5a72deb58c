// Row R8: when a sync takes an existing file as it is. Every encryption gives other bytes, so
// without this, two machines would answer each other's commits for ever.

import type { EntryTable } from "../entries/mod.ts";
import { isOwnFile } from "./belief.ts";
import { headerFits, type LoggedEncryption } from "./encryption.ts";
import type { Copy, SyncFacts } from "./facts.ts";

/** Our copy or the remote's, if it has exactly these entries and is encrypted as `access` says. */
export function findReusable(
  facts: SyncFacts,
  ours: Copy,
  remote: Copy | undefined,
  entries: EntryTable,
  access: LoggedEncryption,
): Copy | undefined {
  const oursFits = !entries.changed && isEncryptedAs(ours, access);
  if (oursFits && ours === remote) return ours;
  // A header cannot prove that a file goes to the members alone, unless tuck wrote it here. A
  // program may list the members when it saves and not when it syncs, so its file is taken on its
  // word.
  const mayPushOurs = oursFits &&
    (ours.header.kind === "passphrase" || isOwnFile(facts, ours) || facts.caller.isLibrary);
  // An edit by hand, such as another order of the lines, is news that a merge does not see.
  if (mayPushOurs && !facts.remoteHasMoved && !isOwnFile(facts, ours)) return ours;
  if (remote && isEncryptedAs(remote, access) && remote.entries.contains(entries)) return remote;
  return mayPushOurs ? ours : undefined;
}

function isEncryptedAs({ header, log: own }: Copy, { encryption, log }: LoggedEncryption): boolean {
  if (!own?.contains(log)) return false;
  if (header.kind === "keys") return encryption.kind === "keys" && headerFits(header, own, log);
  return encryption.kind === "passphrase" && header.passphrase === encryption.passphrase &&
    header.workFactor === encryption.workFactor;
}
