// Taking another copy into the vault: the remote's in a sync, or a file in a merge.

import type { MergeReport } from "../entries/mod.ts";
import { accessNotes } from "./access_notes.ts";
import { sidesOf } from "./conflict_markers.ts";
import { pickLeader } from "./leader.ts";
import { openOtherCopy } from "./other_copy.ts";
import { type Copy, describe } from "./readers.ts";
import { reconcile } from "./reconcile.ts";
import type { Remote, Stance } from "./remote.ts";
import { SealedFile } from "./sealed_file.ts";
import type { VaultFile } from "./vault_file.ts";

/** The vault, once it has taken in the remote's copy. */
export interface TakenIn {
  readonly report: MergeReport;
  /** The file that the remote should have. */
  readonly bytes: Uint8Array;
  /** Whether either copy had another passphrase or other members than that file. */
  readonly accessChanged: boolean;
  /** Call it once the remote has that file. */
  published(): Promise<void>;
}

/** Merges the remote's copy into the vault and saves it. Nothing if neither has a vault. */
export async function takeIn(
  vault: VaultFile,
  remote: Remote,
  stance: Stance,
): Promise<TakenIn | undefined> {
  const { readers } = vault;
  const { record, person } = readers;
  let start: Copy | undefined;
  const done = await vault.rewrite(async (ours) => {
    const next = await reconcile(readers, ours, remote, stance, (copy) => start = copy);
    return next && { ...next, ours };
  }).catch(async (error: unknown) => {
    // What a refusal's hint names needs a vault to work on.
    if (start) await vault.beginWith(start);
    throw error;
  });
  if (!done) return undefined;
  const { ours, theirs, plan, report } = done;
  if (theirs) await record.sawOnRemote(theirs.entries.access);

  const here = ours ? accessNotes(ours, plan, "the vault opens with the remote's passphrase") : [];
  const there = theirs || await remote.copy() && stance !== "overwrite"
    ? accessNotes(theirs, plan, `${remote.label} opens with this vault's passphrase`)
    : [];
  for (const note of here) person?.note(note);
  for (const { key, name } of await readers.unaccepted(plan)) {
    person?.note(`not accepted here: ${describe(key, name)}; a change needs \`tuck keys accept\``);
  }
  return {
    report,
    bytes: vault.opened!.sealed.bytes,
    accessChanged: here.length + there.length > 0,
    async published() {
      await record.sawOnRemote(plan.log);
      for (const note of there) if (!here.includes(note)) person?.note(note);
    },
  };
}

/** Merges a file into the vault. Its keys count only if a reader of this vault wrote it. */
export async function mergeCopy(
  vault: VaultFile,
  bytes: Uint8Array,
  label: string,
): Promise<MergeReport> {
  const [first, second] = sidesOf(bytes) ?? [bytes];
  const report = await mergeOne(vault, first, label);
  return second ? sumOf(report, await mergeOne(vault, second, label)) : report;
}

/** Two merges as one. */
export function sumOf(a: MergeReport, b: MergeReport): MergeReport {
  return {
    added: a.added + b.added,
    changed: a.changed + b.changed,
    removed: a.removed + b.removed,
    conflicts: [...a.conflicts, ...b.conflicts],
  };
}

async function mergeOne(vault: VaultFile, bytes: Uint8Array, label: string): Promise<MergeReport> {
  const { readers } = vault;
  const sealed = await SealedFile.from(bytes, label);
  const other = await readers.keyring.tryOpen(sealed) ??
    await openOtherCopy(readers, sealed, vault.opened ?? { passphrase: "" });
  const [ourLog, theirLog] = [vault.entries.access, other.entries.access];
  if (!ourLog?.sharesSecret(theirLog)) {
    if (ourLog || theirLog) {
      readers.person?.note(
        `warning: nothing shows that a reader of this vault wrote ${label}; taking its entries, but no keys`,
      );
    }
    await vault.prepare();
    return await vault.update((entries) => entries.mergeEntries(other.entries));
  }

  const theirs = await readers.copyOf(other);
  const { ours, plan, report } = await vault.rewrite(async (copy) => {
    const ours: Copy = copy!;
    const entries = ours.entries.clone();
    const report = entries.mergeEntries(theirs.entries);
    const contest = { ours, theirs, log: theirs.log!.merge(ours.log) };
    const { leader, log } = await pickLeader(readers, contest, false);
    const plan = await readers.plan(leader, log);
    readers.checkHeader(ours, plan);
    const isSame = !entries.changed && (ours.entries.access?.contains(plan.log) ?? true);
    return { entries, plan, report, ours, ready: isSame ? ours : undefined };
  });
  for (const note of accessNotes(ours, plan, `the vault opens with the passphrase of ${label}`)) {
    readers.person?.note(note);
  }
  return report;
}
