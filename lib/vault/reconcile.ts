// Works out one vault from this machine's copy and the remote's. It goes by what the copies hold.
// Git's history is asked only where they cannot tell: of an edit by hand, and of keys that changed
// without a log.

import {
  DamagedVaultError,
  equalBytes,
  LimitError,
  TuckError,
  WrongKeyError,
} from "../base/mod.ts";
import type { AccessLog, EntryTable, MergeReport } from "../entries/mod.ts";
import { digestOf } from "./digest.ts";
import { type Contest, type History, pickLeader } from "./leader.ts";
import { openOtherCopy } from "./other_copy.ts";
import { type Copy, isCurrent, type Plan, type Readers } from "./readers.ts";
import { type OpenedFile, SealedFile } from "./sealed_file.ts";

/** The remote, as a transport shows it. Each method gives nothing if there is no such copy. */
export interface Remote {
  /** What errors call its copy. */
  readonly label: string;
  /** Its copy of the vault. */
  copy(): Promise<Uint8Array | undefined>;
  /** The copy at the last point that both sides have. */
  base(): Promise<Uint8Array | undefined>;
  /** Its copy when this clone last took one in. */
  lastSeen(): Promise<Uint8Array | undefined>;
  /** A copy that this clone has committed and the remote lacks. */
  unpushed(): Promise<Uint8Array | undefined>;
  /** Whether it has ever had these very bytes. */
  hasHeld(bytes: Uint8Array): Promise<boolean>;
}

/** What to do with the remote's copy: merge it if it is sound, merge it anyway, or leave it unread. */
export type Stance = "check" | "trust" | "overwrite";

/** The vault that a merge leads to. */
export interface Reconciled {
  readonly entries: EntryTable;
  readonly plan: Plan;
  /** A file that is all that already. A fresh encryption would be news to every other machine. */
  readonly ready?: OpenedFile;
  readonly theirs?: Copy;
  readonly report: MergeReport;
}

const NO_NEWS: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };
const OVERWRITE = "`tuck sync --overwrite-remote` puts this vault over it";
const IF_JUNK = `if no member wrote that copy, ${OVERWRITE}`;

/**
 * Nothing if neither side has a vault.
 *
 * @param onStart Gets the copy that the merge starts from, once that is known to be sound.
 */
export async function reconcile(
  readers: Readers,
  ours: Copy | undefined,
  remote: Remote,
  stance: Stance,
  onStart: (copy: Copy) => void,
): Promise<Reconciled | undefined> {
  const isRead = stance !== "overwrite";
  const theirs = isRead ? await openTheirs(readers, ours, remote) : undefined;
  if (theirs && stance === "check") await checkAuthor(readers, ours, theirs, remote);
  const known = [ours, theirs] as const;
  const open = async (bytes: Uint8Array | undefined): Promise<Copy | undefined> =>
    bytes && await openQuietly(readers, bytes, known, remote.label);
  const left = isRead || !ours ? await openLeft(readers, known, remote, stance) : undefined;
  const first = ours ?? theirs ?? left;
  if (!first && !isRead) {
    throw new TuckError(`there is no vault here to put over ${remote.label}`, {
      hint: "`tuck sync` fetches that one, and `tuck add NAME` creates one",
    });
  }
  if (!first) return undefined;
  onStart(first);

  let base: Promise<Copy | undefined> | undefined;
  const history: History = {
    base: () => base ??= remote.base().then(open),
    hasBase: async () => await remote.base() !== undefined,
    isOld: (copy) => remote.hasHeld(copy.sealed.bytes),
  };
  const { entries, report } = await mergeEntries(first, theirs, history);
  if (left && !known.includes(left)) entries.mergeEntries(left.entries);

  const logs = [first, theirs, left].flatMap((copy) => copy?.log ?? []);
  const merged = logs.reduce<AccessLog | undefined>(
    (all, log) => all?.merge(log) ?? log,
    undefined,
  );
  const contest: Contest = { ours: first, theirs: theirs ?? first, log: merged, history };
  const { log, leader: picked } = await pickLeader(readers, contest, stance === "trust");
  const leader = [picked, left ?? picked]
    .find((copy) => !log || log.kind === "keys" || isCurrent(copy, log));
  if (!leader) throw noCopyIsCurrent();
  const founds = !log && leader.passphrase === undefined;
  const plan = await readers.plan(leader, founds ? await readers.firstLog(leader) : log);
  if (ours?.log && stance !== "trust") readers.checkHeader(ours, plan);
  if (theirs && theirs !== ours && !founds && stance === "check") {
    checkTheirHeader(readers, theirs, plan);
  }

  const fits = (copy: Copy): boolean => isAsPlanned(copy, plan, leader);
  const holdsAll = (copy: Copy): boolean =>
    copy === first && !entries.changed || copy.entries.contains(entries);
  const isOurNews = async (): Promise<boolean> =>
    theirs !== ours && !entries.changed &&
    (!theirs || await history.base() === theirs && !await history.isOld(first));
  let ready: Copy | undefined;
  if (await isOurNews()) {
    // With members it is encrypted afresh, since its header cannot prove that it goes to them alone.
    if (fits(first) && plan.log?.kind !== "keys") ready = first;
  } else if (theirs && fits(theirs) && holdsAll(theirs)) ready = theirs;
  else if (!entries.changed && first.passphrase !== undefined && fits(first)) ready = first;

  if ((ready !== theirs || !theirs) && await readers.mayUseOldPassphrase(plan)) {
    throw noCopyIsCurrent(readers.record.path);
  }
  const added = ours ? report.added : entries.names().length;
  return { entries, plan, ready, theirs, report: { ...report, added } };
}

/** The remote's copy; nothing if it has none, or one that is known to hold no news. */
async function openTheirs(
  readers: Readers,
  ours: Copy | undefined,
  remote: Remote,
): Promise<Copy | undefined> {
  try {
    const bytes = await remote.copy();
    if (!bytes) return undefined;
    if (ours && equalBytes(bytes, ours.sealed.bytes)) return ours;
    const sealed = await SealedFile.from(bytes, remote.label);
    const opened = await readers.keyring.tryOpen(sealed);
    if (opened) return await readers.copyOf(opened);
    if (await covers(ours, bytes)) return undefined;
    return await readers.copyOf(await openOtherCopy(readers, sealed, ours, ours && IF_JUNK));
  } catch (error) {
    if (!(error instanceof DamagedVaultError || error instanceof LimitError)) throw error;
    const kind = error instanceof LimitError ? LimitError : DamagedVaultError;
    throw new kind(error.message, { hint: `the vault here is unchanged; ${OVERWRITE}` });
  }
}

/**
 * The copy that this clone has committed and the remote lacks. After a rollback of the remote and a
 * restored backup it is the only one with the latest values, and the sync is about to drop its commit.
 */
async function openLeft(
  readers: Readers,
  [ours, theirs]: readonly [Copy | undefined, Copy | undefined],
  remote: Remote,
  stance: Stance,
): Promise<Copy | undefined> {
  const label = "the vault in this clone's last commit";
  const bytes = await remote.unpushed();
  if (!bytes || await covers(ours, bytes)) return undefined;
  const opened = await openQuietly(readers, bytes, [ours, theirs], label);
  if (opened) return opened;
  try {
    const sealed = await SealedFile.from(bytes, label);
    const otherwise = "or `tuck sync --trust-remote` goes on without it";
    return await readers.copyOf(await openOtherCopy(readers, sealed, ours ?? theirs, otherwise));
  } catch (error) {
    if (error instanceof DamagedVaultError || error instanceof LimitError) return undefined;
    if (stance === "check" || !(error instanceof WrongKeyError)) throw error;
  }
}

/** Whether a change of keys noted that the vault holds all that this file does. */
async function covers(ours: Copy | undefined, bytes: Uint8Array): Promise<boolean> {
  const covered = ours?.log?.events.flatMap(({ covers }) => covers ?? []) ?? [];
  return covered.length > 0 && covered.includes(await digestOf(bytes));
}

/** A copy from git's history, if it opens without a question. */
async function openQuietly(
  readers: Readers,
  bytes: Uint8Array,
  known: readonly (Copy | undefined)[],
  label: string,
): Promise<Copy | undefined> {
  const same = known.findLast((copy) => copy && equalBytes(copy.sealed.bytes, bytes));
  if (same) return same;
  try {
    const opened = await readers.keyring.tryOpen(await SealedFile.from(bytes, label));
    return opened && await readers.copyOf(opened);
  } catch (error) {
    if (error instanceof DamagedVaultError || error instanceof LimitError) return undefined;
    throw error;
  }
}

/** age does not say who wrote a file. The log's secret does: only a reader can have known it. */
async function checkAuthor(
  readers: Readers,
  ours: Copy | undefined,
  theirs: Copy,
  remote: Remote,
): Promise<void> {
  if (readers.record.hasShown) {
    if (await readers.record.recognises(theirs.log)) return;
  } else {
    // Without a record, the clone remembers. A passphrase that both have rules out forgery.
    if (theirs.log?.sharesSecret(ours?.log) || theirs.passphrase && !ours?.log) return;
    const bytes = await remote.lastSeen();
    const seen = bytes && await openQuietly(readers, bytes, [ours, theirs], remote.label);
    if (!seen?.log || seen.log.sharesSecret(theirs.log)) return;
  }
  throw new TuckError(
    `${remote.label} lacks this vault's secret: it is an old copy, another vault, or a forgery`,
    { hint: `${OVERWRITE}; if you know who wrote it, \`tuck sync --trust-remote\` takes it in` },
  );
}

async function mergeEntries(
  ours: Copy,
  theirs: Copy | undefined,
  history: History,
): Promise<{ entries: EntryTable; report: MergeReport }> {
  let entries = ours.entries.clone();
  if (!theirs || theirs === ours) return { entries, report: NO_NEWS };
  let isForked = false as boolean;
  const report = entries.mergeEntries(theirs.entries, () => void (isForked = true));
  const base = isForked && await history.base();
  if (!base) return { entries, report };
  entries = ours.entries.clone();
  return { entries, report: entries.mergeEntries(theirs.entries, base.entries.asAncestry()) };
}

function checkTheirHeader(readers: Readers, theirs: Copy, plan: Plan): void {
  try {
    readers.checkHeader(theirs, plan);
  } catch (error) {
    if (!(error instanceof TuckError)) throw error;
    throw new TuckError(error.message, {
      hint: "its keys were changed without the log; make the same change with `tuck keys add` or " +
        "`tuck keys rm`, or run `tuck sync --trust-remote` to go on with the members in the log",
    });
  }
}

function noCopyIsCurrent(record?: string): TuckError {
  return new TuckError(
    "no copy is newer than the last change of passphrase, so nothing was pushed",
    {
      hint: "`tuck passwd` gives this one a new passphrase" +
        (record ? `; if it is another vault, delete ${record}` : ""),
    },
  );
}

/** Whether a file holds the plan's log and is encrypted as planned, as far as its header shows. */
function isAsPlanned(copy: Copy, { log, lock }: Plan, leader: Copy): boolean {
  const written = copy.entries.access;
  if (log && (!written || written.merge(log) !== written)) return false;
  const { workFactor, keyTypes } = copy.sealed;
  if (!("keys" in lock)) {
    return copy.passphrase === lock.passphrase && workFactor === lock.workFactor;
  }
  if (workFactor !== undefined) return false;
  if (!log) return copy === leader;
  return keyTypes.length === lock.keys.length || lock.keys.some((key) => !key.stanzaType);
}
