// Saves what `trust` makes of a sync or a merge, and records how far the sync got.

import { byteSize, commandLine, LimitError } from "../../base/mod.ts";
import { EntryTable, type MergeReport } from "../../entries/mod.ts";
import {
  afterMerge,
  afterPush,
  decideMerge,
  decideMergeOfSide,
  type Facts,
  keptAside,
  type Plan,
  type SyncMode,
} from "../../trust/mod.ts";
import { sidesOf } from "../conflict_markers.ts";
import type { FileCopy } from "../gather.ts";
import { SealedFile } from "../sealed_file.ts";
import type { WritableVault } from "../types.ts";
import { VaultWriter } from "../writer.ts";
import { type Remote, settleSync } from "./copies.ts";
import { openOtherCopy } from "./other_copy.ts";

export type { Remote };

/** The vault, once it has taken in the remote's copy. */
export interface TakenIn {
  readonly report: MergeReport;
  /** The file that the remote should have. */
  readonly bytes: Uint8Array;
  /** Whether either copy had another passphrase or other members than that file. */
  readonly accessChanged: boolean;
  /** Call it once git has stored that file as `blob`. */
  stored(blob: string): Promise<void>;
  /** Call it once the remote has that file. */
  published(): Promise<void>;
}

/** The path that the vault had in its clone, if it has moved since the last sync. */
export async function formerPath(vault: WritableVault): Promise<string | undefined> {
  const { gatherer, opened } = VaultWriter.of(vault);
  await gatherer.memory(opened);
  return gatherer.place.records.ofClone?.movedFrom;
}

/** Merges the remote's copy into the vault and saves it. Nothing if neither has a vault. */
export async function takeIn(
  writable: WritableVault,
  remote: Remote,
  mode: SyncMode,
): Promise<TakenIn | undefined> {
  const vault = VaultWriter.of(writable);
  const { gatherer } = vault;
  const { place } = gatherer;
  const { records } = place;
  const plan = await saveMerge(vault, async (facts) => {
    const plan = await settleSync(gatherer, facts, remote, mode, vault.replaceable);
    const aside = plan?.setAside as FileCopy | undefined;
    const kept = aside ? [keptAside(aside, await place.clone!.keep(aside.file.sealed))] : [];
    return plan && { ...plan, notes: [...kept, ...plan.notes], memory: facts };
  });
  if (!plan) return undefined;
  if (plan.stopsWith) throw plan.stopsWith;

  const { sealed } = vault.opened!;
  const digest = await sealed.digest();
  await records.update((known) => afterMerge(known, plan.shown, digest));
  gatherer.tell(
    (await records.namesOfTwins(plan.log)).map((name) =>
      `warning: ${name} in this clone began as this vault, and gets none of its changes or removals`
    ),
  );
  return {
    report: plan.report,
    bytes: sealed.bytes,
    accessChanged: plan.accessChanged,
    stored: (synced) =>
      records.updateClone((old) => ({ ...old, synced, syncedDigest: digest, seen: remote.blob })),
    async published() {
      const lastSync = new Date().toISOString();
      await records.update((old) => (
        { ...afterPush(old, plan.log, plan.memory), seen: old.synced, lastSync }
      ));
      await records.finishMove();
      await records.note({ refused: undefined });
      gatherer.tell(plan.notesAfterPush);
    },
  };
}

/** Merges a file, which messages call `label`: both versions, if git left it in conflict. */
export async function mergeBytes(
  vault: WritableVault,
  bytes: Uint8Array,
  label: string,
): Promise<MergeReport> {
  const reports: MergeReport[] = [];
  const sides = sidesOf(bytes);
  const decide = sides ? decideMergeOfSide : decideMerge;
  for (const side of sides ?? [bytes]) {
    reports.push(
      await mergeFile(VaultWriter.of(vault), await SealedFile.from(side, label), decide),
    );
  }
  return reports.reduce(sumOf);
}

/** Merges one version of a vault. */
export async function mergeFile(
  vault: VaultWriter,
  sealed: SealedFile,
  decide: typeof decideMerge = decideMerge,
): Promise<MergeReport> {
  const { gatherer } = vault;
  const opened = await gatherer.keyring.tryOpen(sealed) ??
    await openOtherCopy(gatherer, sealed, vault.opened?.sealed.to.kind ?? "keys");
  const { report } = await saveMerge(vault, async (facts) => {
    const file = await gatherer.copyOf(opened, facts);
    return await gatherer.settle(facts, () => decide(facts, file, vault.ifNew));
  });
  return report;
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

/** `VaultWriter.rewrite`, with a way out of a merge that would pass the limit on a vault's size. */
async function saveMerge<P extends Plan | undefined>(
  vault: VaultWriter,
  decide: (facts: Facts) => Promise<P>,
): Promise<P> {
  let plan: P | undefined;
  try {
    return await vault.rewrite(async (facts) => plan = await decide(facts));
  } catch (error) {
    throw error instanceof LimitError && plan
      ? withLargestEntries(error, plan.entries, vault.entries)
      : error;
  }
}

function withLargestEntries(error: LimitError, merged: EntryTable, ours: EntryTable): LimitError {
  const here = new Set([...ours.names(), ...ours.removedNames()]);
  const lines = EntryTable.linesOf(merged);
  const sizes = lines.labels()
    .flatMap((name, i) => name === undefined ? [] : { name, size: lines.raw(i).length })
    .sort((a, b) => b.size - a.size);
  const largest = sizes.slice(0, 3).map(({ name, size }) =>
    `"${name}" (${byteSize(size)}${here.has(name) ? "" : ", in the other copy"})`
  );
  const example = sizes.find(({ name }) => here.has(name))?.name ?? "NAME";
  return new LimitError(`after the merge, ${error.message}`, {
    hint: `the largest entries, with their history, are ${largest.join(", ")}; \`tuck extract\` ` +
      `what you need of one, run \`${commandLine("rm --purge", example)}\`, and try again`,
  });
}
