// Reading what this machine knows, and the K rows: what it knows after a save or a sync.

import { AccessLog } from "../entries/mod.ts";
import type { Plan } from "./decision.ts";
import type { Baseline, Copy, Knowledge, Memory } from "./facts.ts";
import { membersOf, textsOf } from "./keys.ts";

/** How many of `Knowledge.files` are kept. An older backup then counts as the remote's. */
const MAX_FILES = 500;

/** What a machine knows of a vault that it has never saved or synced. */
export const NOTHING_KNOWN: Knowledge = {
  accepted: [],
  logs: [],
  shown: [],
  required: [],
  waived: [],
  files: [],
};

/** Whether a recorded log, whose secrets are hashed, and a copy's log share a secret. */
export function sharesHashedSecret(recorded: AccessLog, log: AccessLog | undefined): boolean {
  return recorded.toJson().secrets.some((hash) => log?.secretHashes.includes(hash));
}

/**
 * Whether this machine has recorded every secret and event of a log, so that it can bring no news.
 */
export function isWhollyRecorded(known: Knowledge, log: AccessLog | undefined): boolean {
  return log !== undefined && known.logs.some((one) => one.contains(withHashedSecrets(log)));
}

/** `log` with every event that this machine has recorded of it, which a backup would lack. */
export function recall(known: Knowledge, log: AccessLog): AccessLog {
  return known.logs.filter((recorded) => sharesHashedSecret(recorded, log))
    .reduce((all, recorded) => all.merge(new AccessLog([], recorded.events)), log);
}

/** The recorded logs that share no secret with `log`, as after a backup from before any log. */
export function unrelatedLogs(known: Knowledge, log: AccessLog | undefined): AccessLog[] {
  return known.logs.filter((recorded) => !sharesHashedSecret(recorded, log));
}

/** The logs that this machine has recorded of the same vault under other paths. */
export function logsElsewhere({ otherRecords }: Memory, log: AccessLog | undefined): AccessLog[] {
  return otherRecords.flatMap(({ logs }) => logs).filter((one) => sharesHashedSecret(one, log));
}

/**
 * The records under other paths of the vault that `log` belongs to, or that this path is known to
 * have, or that has left its own path while this one is new. A copy must not escape them by having
 * no log.
 */
export function recordsElsewhere(
  { known, baseline, vanished, otherRecords }: Memory,
  log: AccessLog | undefined,
): Knowledge[] {
  const secrets = known.logs.length > 0
    ? known.logs.flatMap((one) => one.toJson().secrets)
    : baseline?.secrets ?? vanished.flatMap((one) => one.secrets);
  const own = new AccessLog([...secrets, ...log?.secretHashes ?? []], []);
  return otherRecords.filter(({ logs }) => logs.some((one) => one.sharesSecret(own)));
}

/** The new secrets that a remote has shown for the same vault under other paths. */
export function requiredElsewhere(memory: Memory, log: AccessLog | undefined): string[] {
  return recordsElsewhere(memory, log).flatMap(({ required }) => required);
}

/** Whether `log` has a removal that this machine's record of the same vault lacks. */
export function bringsRemoval(known: Knowledge, log: AccessLog): boolean {
  const related = known.logs.filter((recorded) => sharesHashedSecret(recorded, log));
  return related.length > 0 &&
    log.events.some((event) => event.remove && !related.some((one) => one.hasEvent(event)));
}

/** The baseline that a file gives, when it is the first that tuck opens in a clone. */
export function baselineOf({ log, header, digest }: Copy): Baseline {
  return {
    secrets: log?.secretHashes ?? [],
    hasPassphrase: header.kind === "passphrase",
    keys: textsOf(membersOf(log)),
    digest: header.kind === "keys" && !log ? digest : undefined,
  };
}

/**
 * The baseline once tuck has encrypted a plan. A vault with keys and no log has nothing of its own
 * to check a copy by, so it keeps the secrets of the vault that was in its place before.
 */
export function baselineAfter({ log, encryption }: Plan, before: Baseline | undefined): Baseline {
  return {
    secrets: log?.secretHashes ?? (encryption.kind === "keys" && before?.secrets || []),
    hasPassphrase: encryption.kind === "passphrase",
    keys: encryption.kind === "keys" ? textsOf(encryption.recipients) : [],
  };
}

/** The machine's record and the clone's as one. The library writes only the clone's. */
export function combine(machine: Knowledge, clone: Knowledge): Knowledge {
  return {
    ...clone.logs.reduce(withLog, machine),
    shown: union(machine.shown, clone.shown),
    required: union(machine.required, clone.required),
    waived: union(machine.waived, clone.waived),
    owesSecret: machine.owesSecret || clone.owesSecret,
    written: machine.written ?? clone.written,
    files: clone.files,
    latest: clone.latest,
  };
}

/**
 * Row K1: what is known once a plan has been saved as the file `digest`, in place of the file
 * `replaced`.
 */
export function afterSave(
  known: Knowledge,
  { log, recordsLog, forgotten = [], owesSecret, accepted, encryption, reuse }: Plan,
  digest: string,
  replaced: string | undefined,
): Knowledge {
  const logs = known.logs.filter((one) => !forgotten.some((other) => other.sharesSecret(one)));
  const next = log && recordsLog ? withLog({ ...known, logs }, withHashedSecrets(log)) : known;
  const keys = encryption.kind === "keys" ? textsOf(encryption.recipients) : [];
  // For a vault with one way in and no past, there is nothing to note, and no record to rewrite.
  const written = keys.length > 1 || known.logs.length > 0 ? { digest, keys } : undefined;
  return {
    ...next,
    accepted: union(next.accepted, accepted),
    owesSecret: owesSecret || undefined,
    written: log ? undefined : reuse ? known.written : written,
    files: union(known.files.slice(1 - MAX_FILES), [digest]),
    latest: replaced !== undefined && replaced === known.latest ? digest : known.latest,
  };
}

/**
 * Row K2: what is known once a sync has merged a remote copy with this log, and saved the file
 * `digest`.
 */
export function afterMerge(
  known: Knowledge,
  log: AccessLog | undefined,
  digest: string,
): Knowledge {
  return {
    ...known,
    shown: union(known.shown, log?.secretHashes ?? []),
    required: union(known.required, log?.newSecretHashes ?? []),
    files: union(known.files, [digest]),
    latest: digest,
  };
}

/** Row K3: what is known once the remote has the vault's own log. */
export function afterPush(known: Knowledge, log: AccessLog | undefined, memory: Memory): Knowledge {
  const shown = log?.secretHashes ?? [];
  const waived = requiredElsewhere(memory, log).filter((hash) => !shown.includes(hash));
  return { ...known, shown, required: log?.newSecretHashes ?? [], waived };
}

/** Records a log. A key that it has retired needs accepting again, should it come back. */
function withLog(known: Knowledge, hashed: AccessLog): Knowledge {
  const related = known.logs.filter((recorded) => recorded.sharesSecret(hashed));
  const merged = [...related, hashed].reduce((all, log) => all.merge(log));
  const isNewlyRetired = (key: string): boolean =>
    merged.retired.has(key) && !related.some((recorded) => recorded.retired.has(key));
  return {
    ...known,
    logs: [...known.logs.filter((recorded) => !related.includes(recorded)), merged],
    accepted: known.accepted.filter((key) => !isNewlyRetired(key)),
  };
}

/** A log as it is recorded. `covers` is left out: it speaks of entries, which a backup may lack. */
function withHashedSecrets(log: AccessLog): AccessLog {
  return new AccessLog(log.secretHashes, log.events.map(({ covers: _, ...event }) => event));
}

function union(a: readonly string[], b: readonly string[]): string[] {
  return [...new Set([...a, ...b])];
}
