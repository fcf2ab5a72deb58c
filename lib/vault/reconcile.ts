// Works out one vault from this machine's copy and the remote's. It goes by what the copies hold.
// Git's history is asked only where they cannot tell: of an edit by hand, and of keys that changed
// without a log.

import { TuckError } from "../base/mod.ts";
import type { AccessLog, EntryTable, MergeReport } from "../entries/mod.ts";
import { type Contest, type History, pickLeader } from "./leader.ts";
import { type Copy, isCurrent, type Plan, type Readers } from "./readers.ts";
import {
  checkAuthor,
  openLastSynced,
  openLeft,
  openQuietly,
  openTheirs,
  type Remote,
  type Stance,
} from "./remote.ts";
import type { OpenedFile } from "./sealed_file.ts";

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
  const unpushed = isRead || !ours ? await openLeft(readers, known, remote, stance) : undefined;
  const left = unpushed ?? (theirs ? undefined : await openLastSynced(readers, ours, remote));
  const first = ours ?? theirs ?? left;
  if (!first && !isRead) {
    throw new TuckError(`there is no vault here to put over ${remote.label}`, {
      hint:
        "if that one is damaged, run this on a machine that has the vault, or put a backup in place " +
        "first; `git log` lists the earlier copies",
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
  const firstLog = founds ? await readers.firstLog(leader) : undefined;
  // With nothing to push, a list that the header does not bear out must not bring a key back.
  const isIdle = theirs !== undefined &&
    (theirs === ours || founds && theirs.entries.contains(entries));
  const waits = isIdle &&
    (theirs !== first || firstLog?.members.length !== theirs.sealed.keyTypes.length);
  const plan = await readers.plan(leader, log ?? (waits ? undefined : firstLog));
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
    if (fits(first) && await mayGoAsItIs(readers, plan)) ready = first;
  } else if (theirs && fits(theirs) && holdsAll(theirs)) ready = theirs;
  else if (!entries.changed && first.passphrase !== undefined && fits(first)) ready = first;

  if ((ready !== theirs || !theirs) && await readers.mayUseOldPassphrase(plan)) {
    throw noCopyIsCurrent(readers.record.path);
  }
  const added = ours ? report.added : entries.names().length;
  return { entries, plan, ready, theirs, report: { ...report, added } };
}

/** A header cannot prove that a file goes to the members alone, so one with members is encrypted afresh. */
async function mayGoAsItIs(readers: Readers, plan: Plan): Promise<boolean> {
  if (!("keys" in plan.lock)) return true;
  if (!plan.log) return !readers.record.hasMembers;
  // A program may list the members when it saves, and not when it syncs.
  return !readers.person && (await readers.unaccepted(plan)).length > 0;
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
  if (log && !copy.entries.access?.contains(log)) return false;
  const { workFactor, keyTypes } = copy.sealed;
  if (!("keys" in lock)) {
    return copy.passphrase === lock.passphrase && workFactor === lock.workFactor;
  }
  if (workFactor !== undefined) return false;
  if (!log) return copy === leader;
  return keyTypes.length === lock.keys.length || lock.keys.some((key) => !key.stanzaType);
}
