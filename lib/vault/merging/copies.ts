// Gathers the copies that a sync meets besides the file on disk: the remote's, and the clone's
// earlier ones.

import { DamagedVaultError, equalBytes, LimitError, WrongKeyError } from "../../base/mod.ts";
import {
  decideSync,
  diskHoldsAllOf,
  type Facts,
  isSetAside,
  type SyncFacts,
  type SyncMode,
} from "../../trust/mod.ts";
import { digestOf } from "../digest.ts";
import { type FileCopy, type Gatherer, isUnreadable } from "../gather.ts";
import { SealedFile } from "../sealed_file.ts";
import { openOtherCopy } from "./other_copy.ts";

const LAST_COMMIT = "the vault in this clone's last commit";
const OVERWRITE = "`tuck sync --overwrite-remote` puts this vault over it";
/**
 * How far back a sync looks for the real vault, where git has replaced it and nothing is recorded.
 */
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

/**
 * The facts of a sync, from those of the file on disk. It may ask for another passphrase.
 *
 * @param unopened The file on disk, if the caller's keys do not open it.
 */
export async function gatherCopies(
  gatherer: Gatherer,
  local: Facts,
  remote: Remote,
  mode: SyncMode,
  unopened?: SealedFile,
): Promise<SyncFacts> {
  const theirs = mode === "overwrite" ? {} : await openRemote(gatherer, local, remote, unopened);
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
  unopened: SealedFile | undefined,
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
    const file = opened ??
      await openOtherCopy(gatherer, sealed, disk?.header.kind, otherwise, unopened);
    return { remote: await gatherer.copyOf(file, true) };
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    const kind = error instanceof LimitError ? LimitError : DamagedVaultError;
    throw new kind(error.message, { hint: `the vault here is unchanged; ${OVERWRITE}` });
  }
}

/**
 * The clone's last synced and last committed copies, unless the file on disk holds all of them.
 * After a restored backup or a `git pull`, they may be the only ones with the latest entries and
 * log.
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
  // The usual case, in which nothing need be read: the vault has only been saved since the last
  // sync.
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
