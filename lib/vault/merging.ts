// Gathers the other copies for a sync or a merge, and saves what `trust` makes of them.

import {
  byteSize,
  commandLine,
  DamagedVaultError,
  equalBytes,
  LimitError,
  WrongKeyError,
} from "../base/mod.ts";
import { EntryTable, type MergeReport } from "../entries/mod.ts";
import {
  afterMerge,
  afterPush,
  decideMerge,
  decideSync,
  diskHoldsAllOf,
  type Facts,
  isSetAside,
  type SyncFacts,
  type SyncMode,
} from "../trust/mod.ts";
import { sidesOf } from "./conflict_markers.ts";
import { digestOf } from "./digest.ts";
import { type FileCopy, type Gatherer, isUnreadable } from "./gather.ts";
import { openOtherCopy } from "./other_copy.ts";
import { SealedFile } from "./sealed_file.ts";
import type { VaultFile } from "./vault_file.ts";

const LAST_COMMIT = "the vault in this clone's last commit";
const OVERWRITE = "`tuck sync --overwrite-remote` puts this vault over it";
/** How far back a sync looks for the real vault, where git has replaced it and nothing is recorded. */
const MAX_PAST_VAULTS = 8;

/** The remote, as one fetch found it. */
export interface Remote {
  /** What messages call its copy. */
  readonly label: string;
  /** Git's name for its copy, for the one in the last shared commit, and for the branch's own. */
  readonly blob?: string;
  readonly baseBlob?: string;
  readonly ourBlob?: string;
  /** Its copy of the vault, if it has one. */
  copy(): Promise<Uint8Array | undefined>;
}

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

/** Merges the remote's copy into the vault and saves it. Nothing if neither has a vault. */
export async function takeIn(
  vault: VaultFile,
  remote: Remote,
  mode: SyncMode,
): Promise<TakenIn | undefined> {
  const { gatherer } = vault;
  const { records, person } = gatherer;
  let merged: EntryTable | undefined;
  const plan = await vault.rewrite(async (local) => {
    let facts = await gatherCopies(gatherer, local, remote, mode);
    if (!facts.disk && !facts.remote && facts.earlier.length === 0) {
      if (vault.replaceable) throw gatherer.keyring.refusal(vault.replaceable);
      if (mode !== "overwrite") return undefined;
    }
    let plan = await gatherer.settle(() => decideSync(facts));
    if (plan.wantsAncestor) {
      const bytes = await gatherer.clone?.read(remote.baseBlob);
      facts = { ...facts, ancestor: await gatherer.openQuietly(bytes, "") };
      plan = await gatherer.settle(() => decideSync(facts));
    }
    merged = plan.entries;
    return plan;
  }).catch((error: unknown) => Promise.reject(explainTooLarge(error, merged, vault.entries)));
  if (!plan) return undefined;

  for (const name of await records.namesOfTwins(plan.log)) {
    person?.note(
      `warning: ${name} in this clone began as this vault, and gets none of its changes or removals`,
    );
  }
  const { sealed } = vault.opened!;
  const digest = await sealed.digest();
  await records.update((known) => afterMerge(known, plan.shown, digest), true);
  return {
    report: plan.report,
    bytes: sealed.bytes,
    accessChanged: plan.accessChanged,
    stored: (synced) => records.updateClone((known) => ({ ...known, synced })),
    async published() {
      await records.update((known) => afterPush(known, plan.log));
      await records.finishMove();
      for (const note of plan.notesAfterPush) person?.note(note);
    },
  };
}

/** Merges a file into the vault: both versions, if git left it in conflict. */
export async function mergeFile(
  vault: VaultFile,
  bytes: Uint8Array,
  label: string,
): Promise<MergeReport> {
  const { gatherer } = vault;
  const reports: MergeReport[] = [];
  for (const side of sidesOf(bytes) ?? [bytes]) {
    const sealed = await SealedFile.from(side, label);
    const opened = await gatherer.keyring.tryOpen(sealed) ??
      await openOtherCopy(gatherer, sealed, vault.opened?.sealed.to.kind ?? "keys");
    let merged: EntryTable | undefined;
    const { report } = await vault.rewrite(async (facts) => {
      const file = await gatherer.copyOf(opened, false);
      const plan = await gatherer.settle(() => decideMerge(facts, file, vault.ifNew));
      merged = plan.entries;
      return plan;
    }).catch((error: unknown) => Promise.reject(explainTooLarge(error, merged, vault.entries)));
    reports.push(report);
  }
  return reports.reduce(sumOf);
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

async function gatherCopies(
  gatherer: Gatherer,
  local: Facts,
  remote: Remote,
  mode: SyncMode,
): Promise<SyncFacts> {
  const theirs = mode === "overwrite" ? {} : await openRemote(gatherer, local, remote);
  // The sync of another vault moves the branch too, so the record may know better than git.
  const { blob, baseBlob, ourBlob } = remote;
  const lastSeen = ourBlob === baseBlob ? gatherer.records.ofClone?.synced ?? baseBlob : baseBlob;
  const facts = { ...local, ...theirs, mode, remoteHasMoved: blob !== lastSeen, earlier: [] };
  return { ...facts, earlier: await openEarlier(gatherer, facts, remote) };
}

async function openRemote(
  gatherer: Gatherer,
  facts: Facts,
  remote: Remote,
): Promise<Pick<SyncFacts, "remote" | "superseded">> {
  const disk = facts.disk as FileCopy | undefined;
  try {
    const bytes = await remote.copy();
    if (!bytes) return {};
    // Both are one file, so the copy on disk is the remote's, whoever put it there.
    if (disk && equalBytes(bytes, disk.file.sealed.bytes)) return { remote: disk };
    const sealed = await SealedFile.from(bytes, remote.label);
    const opened = await gatherer.keyring.tryOpen(sealed);
    if (!opened && diskHoldsAllOf(facts, await sealed.digest())) {
      return { superseded: remote.label };
    }
    const hasVault = disk || gatherer.records.ofClone;
    const otherwise = hasVault &&
      `only if the other members say that none of them wrote it, ${OVERWRITE}`;
    const file = opened ?? await openOtherCopy(gatherer, sealed, disk?.header.kind, otherwise);
    return { remote: await gatherer.copyOf(file, true) };
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    const kind = error instanceof LimitError ? LimitError : DamagedVaultError;
    throw new kind(error.message, { hint: `the vault here is unchanged; ${OVERWRITE}` });
  }
}

/**
 * The clone's last synced and last committed copies, unless the file on disk holds all of them. After
 * a restored backup or a `git pull`, they may be the only ones with the latest entries and log.
 */
async function openEarlier(
  gatherer: Gatherer,
  facts: SyncFacts,
  { ourBlob: head, baseBlob }: Remote,
): Promise<FileCopy[]> {
  const { clone, records } = gatherer;
  if (!clone) return [];
  const { disk, remote, known } = facts;
  const synced = records.ofClone?.synced;
  const hasNoVault = !disk || isSetAside(facts, disk);
  const past = hasNoVault && !synced ? (await clone.pastOf()).slice(0, MAX_PAST_VAULTS) : [];
  const blobs = new Set([synced, head, ...past.map(({ blob }) => blob)]);
  // The usual case, in which nothing need be read: the vault has only been saved since the last sync.
  if (!hasNoVault && disk.digest === known.latest) blobs.delete(synced);

  const copies: FileCopy[] = [];
  for (const blob of blobs) {
    const bytes = await clone.read(blob);
    const digest = bytes && await digestOf(bytes);
    if (!digest || digest === disk?.digest || digest === remote?.digest) continue;
    if (diskHoldsAllOf(facts, digest)) continue;
    // An unpushed commit is about to be replaced, and without the remote's copy there is no other.
    const isUnpushed = blob === head && head !== baseBlob &&
      (facts.mode !== "overwrite" || hasNoVault);
    const isNeeded = isUnpushed ||
      !remote && copies.length === 0 && (blob === synced || hasNoVault);
    const copy = await gatherer.openQuietly(bytes, LAST_COMMIT) ??
      (isNeeded && !isRefusedAnyway(facts) &&
        await askForEarlier(gatherer, bytes, facts, isUnpushed));
    if (copy) copies.push(copy);
    else if (blob === synced && !isRefusedAnyway(facts)) {
      gatherer.person?.note("warning: the last synced copy no longer opens, so it was not merged");
    }
  }
  return copies;
}

/** Whether the remote's copy is refused, so that asking for another passphrase would be in vain. */
function isRefusedAnyway(facts: SyncFacts): boolean {
  const decision = facts.remote && decideSync(facts);
  return decision?.kind === "refuse" && !decision.needsVault;
}

async function askForEarlier(
  gatherer: Gatherer,
  bytes: Uint8Array,
  { disk, remote, mode }: SyncFacts,
  isUnpushed: boolean,
): Promise<FileCopy | undefined> {
  try {
    const sealed = await SealedFile.from(bytes, LAST_COMMIT);
    const otherwise = "or `tuck sync --trust-remote` goes on without it";
    const file = await openOtherCopy(gatherer, sealed, (disk ?? remote)?.header.kind, otherwise);
    return await gatherer.copyOf(file, true);
  } catch (error) {
    const mayGoOn = error instanceof WrongKeyError && (mode !== "check" || !isUnpushed);
    if (!mayGoOn && !isUnreadable(error)) throw error;
  }
}

/** Adds the way out to the refusal of a merge that would pass the limit on a vault's size. */
function explainTooLarge(
  error: unknown,
  merged: EntryTable | undefined,
  ours: EntryTable,
): unknown {
  if (!(error instanceof LimitError) || !merged) return error;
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
