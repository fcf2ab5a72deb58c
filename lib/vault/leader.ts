// Where two copies are encrypted differently, whose passphrase or keys the merged vault gets.

import { TuckError } from "../base/mod.ts";
import { AccessLog } from "../entries/mod.ts";
import { type Copy, isCurrent, type Readers } from "./readers.ts";

/** What is known of the copies' past. */
export interface History {
  /** The copy at the last point that both sides have, if it opens. */
  base(): Promise<Copy | undefined>;
  hasBase(): Promise<boolean>;
  /** Whether the other side once had this very file, so that it is a backup and no news. */
  isOld(copy: Copy): Promise<boolean>;
}

/** Two copies, and their logs merged. */
export interface Contest {
  readonly ours: Copy;
  readonly theirs: Copy;
  readonly log?: AccessLog;
  /** Nothing for a copy that came as a file, which leads only where the log says so. */
  readonly history?: History;
}

/** The copy that leads, and the log that says so. With `yields`, theirs does if nobody can be asked. */
export async function pickLeader(
  readers: Readers,
  contest: Contest,
  yields: boolean,
): Promise<{ leader: Copy; log?: AccessLog }> {
  const { ours, theirs, history } = contest;
  const { log } = await readers.record.recall(contest.log);
  if (ours === theirs) return { leader: ours, log };
  // A log from before the two ever met has no say over the other vault.
  const areStrangers = ours.log !== undefined && !ours.log.sharesSecret(theirs.log) &&
    !retires(ours, theirs) && !retires(theirs, ours) &&
    ours.passphrase !== theirs.passphrase && !readers.record.hasShown && !await history?.hasBase();
  if (log?.kind !== "unsettled" && !areStrangers) {
    if (log?.kind === "keys") return { leader: ours, log };
    const current = [ours, theirs].filter((copy) => !log || isCurrent(copy, log));
    const leader = current.length < 2 ? current[0] ?? ours : await lastChanged(readers, contest);
    if (leader) return { leader, log };
  }

  // Neither is newer. A copy that a later change has replaced is not in the running.
  const running = [ours, theirs].filter((copy) =>
    areStrangers || log?.kind !== "unsettled" ||
    log.starts.some(({ id }) => copy.log?.starts.some((start) => start.id === id))
  );
  if (running.length < 2) return { leader: ours, log };
  const agree = ours.passphrase !== undefined && ours.passphrase === theirs.passphrase;
  const isTheirs = agree || yields && !await readers.person?.interactive();
  const leader = isTheirs ? theirs : await askWhichStays(readers, contest);
  if (!log && leader.passphrase === undefined) return { leader };
  const settled = await startAfresh(readers, leader, log ?? AccessLog.begin());
  return { leader: { ...leader, log: settled }, log: settled };
}

/** Whether one copy has retired a key that the other still has, and so is the later. */
function retires(one: Copy, other: Copy): boolean {
  const retired = one.log?.retired;
  return other.log?.members.some(({ key }) => retired?.has(key)) ?? false;
}

/** Without a log to say: the side that changed its passphrase or keys. Nothing if it cannot tell. */
async function lastChanged(readers: Readers, contest: Contest): Promise<Copy | undefined> {
  const { ours, theirs, history } = contest;
  if (!history) return ours;
  const shapeOf = async ({ passphrase, sealed }: Copy): Promise<string> => {
    if (passphrase !== undefined) return `passphrase ${passphrase}`;
    const own = await readers.keyring.own(sealed.header);
    return `${sealed.keyTypes.toSorted()} ${own.map(({ text }) => text)}`;
  };
  const strength = ({ sealed }: Copy): number => sealed.workFactor ?? sealed.keyTypes.length;
  const stronger = strength(ours) > strength(theirs) ? ours : theirs;
  const [our, their] = [await shapeOf(ours), await shapeOf(theirs)];
  if (our === their && ours.passphrase !== undefined) return stronger;
  const hasPassphrase = ours.passphrase !== undefined || theirs.passphrase !== undefined;
  if (!await history.hasBase()) {
    if (!hasPassphrase) return stronger;
    // Two vaults that began apart, or one vault before and after a `passwd`.
    return ours.entries.overlaps(theirs.entries) ? undefined : theirs;
  }

  const base = await history.base();
  const was = base && await shapeOf(base);
  if (our === their && base !== theirs || our !== their && our === was) return theirs;
  if (their !== was) return undefined;
  // A backup, or a vault made anew, is not the base with a change of keys.
  if (await history.isOld(ours) || !ours.entries.contains(base!.entries)) return theirs;
  // In a clone `passwd` leaves a log, so this may as well be a backup from before the clone.
  return hasPassphrase ? undefined : ours;
}

async function askWhichStays(
  { person }: Readers,
  { ours, theirs, history }: Contest,
): Promise<Copy> {
  const what = ({ passphrase }: Copy): string => passphrase === undefined ? "keys" : "passphrase";
  const conflict = `this vault and ${theirs.sealed.label} have ${
    what(ours) === what(theirs)
      ? `different ${what(ours).replace(/e$/, "es")}`
      : "different kinds of key"
  }, and nothing shows which is newer`;
  if (!await person?.interactive()) {
    throw new TuckError(`${conflict}; nothing was merged`, {
      hint: history
        ? `on a terminal, \`tuck sync\` asks which stays; \`tuck sync --trust-remote\` takes the remote's ${
          what(theirs)
        }, and \`tuck passwd\` first makes this vault's the newer`
        : "on a terminal, `tuck merge` asks which stays",
    });
  }
  person!.note(conflict);
  const options = [
    `the ${what(ours)} of this vault`,
    `the ${what(theirs)} of ${theirs.sealed.label}`,
  ];
  return [ours, theirs][await person!.choose("Which stays? ", options)];
}

/** The log with a change that follows both sides' and chooses what `leader` has. */
async function startAfresh(readers: Readers, leader: Copy, log: AccessLog): Promise<AccessLog> {
  if (leader.passphrase !== undefined) return log.with([{ to: "passphrase" }]);
  const own = leader.log ?? await readers.firstLog(leader) ?? new AccessLog([], []);
  const seen = new Set(own.events.map(({ id }) => id));
  const removed = new Set(log.events.flatMap(({ id, remove }) => !seen.has(id) && remove || []));
  const members = own.members.filter(({ key }) => !removed.has(key));
  return log.with([{ to: "keys" }, ...members.map(({ key, name }) => ({ add: key, name }))]);
}
