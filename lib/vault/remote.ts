// The copies that a sync meets, in the remote and in the clone: opening them, and whether to believe them.

import {
  DamagedVaultError,
  equalBytes,
  LimitError,
  TuckError,
  WrongKeyError,
} from "../base/mod.ts";
import { digestOf } from "./digest.ts";
import { openOtherCopy } from "./other_copy.ts";
import type { Copy, Readers } from "./readers.ts";
import { SealedFile } from "./sealed_file.ts";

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

const LAST_COMMIT = "the vault in this clone's last commit";
const OVERWRITE = "`tuck sync --overwrite-remote` puts this vault over it";
const IF_JUNK = `if no member wrote that copy, ${OVERWRITE}`;

/** The remote's copy; nothing if it has none, or one that is known to hold no news. */
export async function openTheirs(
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
    if (!isUnreadable(error)) throw error;
    const kind = error instanceof LimitError ? LimitError : DamagedVaultError;
    throw new kind(error.message, { hint: `the vault here is unchanged; ${OVERWRITE}` });
  }
}

/**
 * The copy that this clone has committed and the remote lacks. After a rollback of the remote and a
 * restored backup it is the only one with the latest values, and the sync is about to drop its commit.
 */
export async function openLeft(
  readers: Readers,
  [ours, theirs]: readonly [Copy | undefined, Copy | undefined],
  remote: Remote,
  stance: Stance,
): Promise<Copy | undefined> {
  const bytes = await remote.unpushed();
  if (!bytes || await covers(ours, bytes)) return undefined;
  const opened = await openQuietly(readers, bytes, [ours, theirs], LAST_COMMIT);
  if (opened) return opened;
  const otherwise = "or `tuck sync --trust-remote` goes on without it";
  return await openByAsking(readers, bytes, ours ?? theirs, otherwise).catch((error: unknown) => {
    if (stance === "check" || !(error instanceof WrongKeyError)) throw error;
    return undefined;
  });
}

/** The copy in the clone's last commit, unless it is damaged. */
async function openByAsking(
  readers: Readers,
  bytes: Uint8Array,
  known?: Copy,
  otherwise?: string,
): Promise<Copy | undefined> {
  try {
    const sealed = await SealedFile.from(bytes, LAST_COMMIT);
    return await readers.copyOf(await openOtherCopy(readers, sealed, known, otherwise));
  } catch (error) {
    if (!isUnreadable(error)) throw error;
  }
}

/**
 * The clone's own last copy, where the remote's is gone or is not to be read. It keeps a backup, or a
 * vault made anew, from replacing the entries and the log.
 */
export async function openLastSynced(
  readers: Readers,
  ours: Copy | undefined,
  remote: Remote,
): Promise<Copy | undefined> {
  const { record } = readers;
  const bytes = await remote.lastSeen();
  const copy = bytes && (await openQuietly(readers, bytes, [ours], LAST_COMMIT) ??
    (ours ? undefined : await openByAsking(readers, bytes)));
  // `git pull` may have brought a forgery there.
  const isSound = record.hasShown
    ? await record.recognises(copy?.log)
    : !ours?.log || ours.log.sharesSecret(copy?.log);
  return isSound ? copy : undefined;
}

/** Whether a change of keys noted that the vault holds all that this file does. */
async function covers(ours: Copy | undefined, bytes: Uint8Array): Promise<boolean> {
  const covered = ours?.log?.events.flatMap(({ covers }) => covers ?? []) ?? [];
  return covered.length > 0 && covered.includes(await digestOf(bytes));
}

/** A copy from git's history, if it opens without a question. */
export async function openQuietly(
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
    if (!isUnreadable(error)) throw error;
  }
}

/** age does not say who wrote a file. The log's secret does: only a reader can have known it. */
export async function checkAuthor(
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

function isUnreadable(error: unknown): error is DamagedVaultError | LimitError {
  return error instanceof DamagedVaultError || error instanceof LimitError;
}
