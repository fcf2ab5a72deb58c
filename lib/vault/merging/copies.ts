// Gathers the copies that a sync meets besides the file on disk: the remote's, and the clone's
// earlier ones. Each is opened only when the decision asks for it.

import { DamagedVaultError, equalBytes, LimitError, WrongKeyError } from "../../base/mod.ts";
import {
  decideSync,
  type Facts,
  type Opening,
  type Stored,
  type SyncFacts,
  type SyncMode,
  type SyncPlan,
} from "../../trust/mod.ts";
import { type FileCopy, type Gatherer, isUnreadable } from "../gather.ts";
import { type OpenedFile, type SealedFile, withPlainLineEnds } from "../sealed_file.ts";
import { openOtherCopy } from "./other_copy.ts";

const LAST_COMMIT = "the vault in this clone's last commit";
const OVERWRITE = "`tuck sync --overwrite-remote` puts this vault over it";

/** The remote, as one fetch found it. */
export interface Remote {
  /** What messages call its copy. */
  readonly label: string;
  /** The blob of its copy, of the one in the last shared commit, and of the branch's own. */
  readonly blob?: string;
  readonly baseBlob?: string;
  readonly ourBlob?: string;
  /** Its copy of the vault, if it has one. */
  read(): Promise<SealedFile | undefined>;
  /** Whether it has a regular file at this path in the clone. */
  hasFile(name: string): Promise<boolean>;
}

/** A version in git, with where to get its file. */
interface StoredFile extends Stored {
  readonly blob?: string;
  readonly sealed?: SealedFile;
}

/**
 * Gathers and decides, until the sync goes on or is refused. It may ask for another passphrase.
 * Nothing if there is no vault on either side.
 *
 * @param unopened The file on disk, if the caller's keys do not open it.
 */
export async function settleSync(
  gatherer: Gatherer,
  local: Facts,
  remote: Remote,
  mode: SyncMode,
  unopened?: SealedFile,
): Promise<SyncPlan | undefined> {
  let facts = await syncFacts(gatherer, local, remote, mode);
  const isLockedOut = (): boolean => !!unopened && !facts.stored.some(({ copy }) => copy);
  try {
    for (;;) {
      const decision = await gatherer.settle(facts, decideSync);
      if (!decision && isLockedOut()) throw gatherer.keyring.refusal(unopened!);
      if (decision?.kind !== "open") return decision;
      const file = await open(gatherer, facts, decision, unopened);
      facts = { ...facts, stored: facts.stored.map((old) => old === decision.file ? file : old) };
    }
  } catch (error) {
    await gatherer.keepEvidence(facts);
    // A refusal is about the remote's copy, or about the file on disk where that is all there is.
    const isOnlyDisk = !facts.stored.some(({ copy }) => copy);
    await gatherer.noteOffer(
      error,
      isOnlyDisk ? facts.disk : facts.stored.find((one) => one.place === "remote"),
    );
    throw mode === "overwrite" && isLockedOut() ? gatherer.keyring.refusal(unopened!) : error;
  }
}

async function syncFacts(
  gatherer: Gatherer,
  local: Facts,
  remote: Remote,
  mode: SyncMode,
): Promise<SyncFacts> {
  const { records, clone } = gatherer.place;
  await records.noteSync();
  const { blob, baseBlob, ourBlob } = remote;
  const { synced, syncedDigest, seen = synced } = records.ofClone ?? {};
  const theirs = mode === "overwrite"
    ? undefined
    : await remoteFile(remote, local.disk as FileCopy);
  const stored: StoredFile[] = theirs ? [theirs] : [];

  const earlier: [Stored["place"], string | undefined][] = [
    [seen !== synced || synced === ourBlob && ourBlob !== baseBlob ? "unpushed" : "synced", synced],
    [ourBlob === baseBlob ? "committed" : "unpushed", ourBlob],
  ];
  if (!synced) { for (const blob of await clone!.pastBlobs()) earlier.push(["past", blob]); }
  for (const [place, blob] of earlier) {
    if (blob === undefined || stored.some((file) => file.blob === blob)) continue;
    const recorded = blob === synced ? syncedDigest : undefined;
    const sealed = recorded ? undefined : await gatherer.readBlob(blob, LAST_COMMIT);
    const digest = recorded ?? await sealed?.digest();
    if (digest) stored.push({ place, label: LAST_COMMIT, digest, blob, sealed });
  }
  if (baseBlob) stored.push({ place: "ancestor", label: "", blob: baseBlob });

  // The sync of another vault moves the branch too, so the record may know better than git.
  const lastSeen = ourBlob === baseBlob ? seen ?? baseBlob : baseBlob;
  const vanished = [...local.vanished, ...await records.vanished(remote.hasFile)];
  return { ...local, mode, stored, vanished, remoteHasMoved: blob !== lastSeen };
}

async function remoteFile(remote: Remote, disk?: FileCopy): Promise<StoredFile | undefined> {
  const sealed = await remote.read().catch(withWayOut);
  if (!sealed) return undefined;
  const file = { place: "remote", label: remote.label, blob: remote.blob, sealed } as const;
  // Both are one file, so the copy on disk is the remote's, whoever put it there.
  const isOnDisk = disk &&
    equalBytes(withPlainLineEnds(sealed.bytes), withPlainLineEnds(disk.file.sealed.bytes));
  return isOnDisk
    ? { ...file, digest: disk.digest, tried: "quietly", copy: disk }
    : { ...file, digest: await sealed.digest() };
}

/** The version that a decision has asked for, with its copy if it opens. */
async function open(
  gatherer: Gatherer,
  facts: SyncFacts,
  { file, how, isRequired }: Opening,
  unopened: SealedFile | undefined,
): Promise<StoredFile> {
  const { place, label, blob, sealed = await gatherer.readBlob(blob!, label) } = file as StoredFile;
  const opening = async (): Promise<OpenedFile | undefined> => {
    if (!sealed || how === "quietly") return sealed && await gatherer.keyring.tryOpen(sealed);
    const ours = (facts.disk ?? facts.stored[0].copy)?.header.kind;
    if (place !== "remote") {
      const otherwise = "or `tuck sync --trust-remote` goes on without it";
      return await openOtherCopy(gatherer, sealed, ours, otherwise);
    }
    const hasVault = facts.disk || gatherer.place.records.ofClone;
    const otherwise = hasVault &&
      `only if the other members say that none of them wrote it, ${OVERWRITE}`;
    return await openOtherCopy(gatherer, sealed, ours, otherwise, unopened);
  };
  const opened = await opening().catch((error: unknown) => {
    if (place === "remote") withWayOut(error);
    if (!isUnreadable(error) && (isRequired || !(error instanceof WrongKeyError))) throw error;
  });
  return {
    ...file,
    sealed,
    tried: how,
    copy: opened ? await gatherer.copyOf(opened, facts) : undefined,
  };
}

/** Throws an error about the remote's copy, with a hint that fits that copy. */
function withWayOut(error: unknown): never {
  if (!isUnreadable(error)) throw error;
  const kind = error instanceof LimitError ? LimitError : DamagedVaultError;
  throw new kind(error.message, { hint: `the vault here is unchanged; ${OVERWRITE}` });
}
