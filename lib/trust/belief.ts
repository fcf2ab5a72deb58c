// The B rows: which copy is believed. age does not say who wrote a file, and anyone who knows a
// public key can write one that opens. The secrets in the access log do say: only a reader can have
// known them.

import type { AccessLog } from "../entries/mod.ts";
import type { Copy, Facts, SyncFacts } from "./facts.ts";
import { isWhollyRecorded, requiredElsewhere } from "./knowledge.ts";
import { ownBackupId } from "./wording.ts";

/** What a copy is checked against. */
export interface Evidence {
  /** Hashes of the vault's secrets, of which a copy needs one. */
  readonly secrets: readonly string[];
  /** Hashes of the secrets that followed a removal or a new passphrase. A copy needs all. */
  required(log: AccessLog | undefined): readonly string[];
  /** Whether the remote has shown a secret. From then on only the secrets that it showed count. */
  readonly remoteHasShown: boolean;
  /** Whether the vault is known to have had a passphrase. */
  readonly hadPassphrase: boolean;
}

/** Whether a copy is believed, and why. Only the first two are. */
export type Verdict = "proven" | "nothing-to-check" | "lacks-new-secret" | "foreign" | "unproven";

/** Row B1: whether `--trust-remote` was said, and of this copy. */
export function isTrusted({ mode, refused }: SyncFacts, { digest }: Copy): boolean {
  return mode === "trust" && (refused?.includes(digest) ?? true);
}

/** Rows B2 to B7. The first row that fits decides. */
export function judgeCopy(evidence: Evidence, { log, header }: Copy): Verdict {
  const holds = (hash: string): boolean => log?.secretHashes.includes(hash) ?? false;
  if (!evidence.required(log).every(holds)) return "lacks-new-secret"; // B2
  if (evidence.secrets.some(holds)) return "proven"; // B3
  if (evidence.remoteHasShown && (log || header.kind === "keys")) return "foreign"; // B4
  if (header.kind === "passphrase") return "proven"; // B5
  if (evidence.secrets.length === 0 && !evidence.hadPassphrase) return "nothing-to-check"; // B6
  return "unproven"; // B7
}

/** Whether a verdict lets a copy's entries and its log in. Its keys must still be accepted. */
export function isBelieved(verdict: Verdict): boolean {
  return verdict === "proven" || verdict === "nothing-to-check";
}

/** The copies on this machine, by what each may give. */
export interface LocalCopies {
  /** These give their entries. Any other counts as the remote's, and is set aside. */
  readonly usable: readonly Copy[];
  /** Those of them that also give their logs. */
  readonly withSay: readonly Copy[];
  /** What the record and the believed copies show, for checking one more copy. */
  readonly evidence: Evidence;
}

/**
 * Rows B8 and B9: judges the file on disk, and then `earlier` copies, each against the record and
 * all that was believed before it.
 */
export function judgeLocalCopies(facts: Facts, earlier: readonly Copy[] = []): LocalCopies {
  const [usable, withSay]: Copy[][] = [[], []];
  let evidence = recordedEvidence(facts);
  for (const copy of facts.disk ? [facts.disk, ...earlier] : earlier) {
    const passes = isBelieved(judgeCopy(evidence, copy));
    const isOwn = isOwnFile(facts, copy) || facts.answers.has(ownBackupId(copy));
    if (!passes && facts.isInClone && !isOwn) continue; // B8
    usable.push(copy);
    // B9. A log that this machine has recorded whole can bring nothing that it does not know.
    if (!passes && !isWhollyRecorded(facts.known, copy.log)) continue;
    withSay.push(copy);
    evidence = withCopy(evidence, copy);
  }
  return { usable, withSay, evidence };
}

/** Row B8: whether the file on disk counts as the remote's, and is not believed. */
export function isSetAside(facts: Facts, disk: Copy): boolean {
  return !judgeLocalCopies(facts).usable.includes(disk);
}

/**
 * Whether the file on disk is known to hold all that the file `digest` does, without opening that.
 */
export function diskHoldsAllOf(facts: Facts, digest: string): boolean {
  const { disk, known } = facts;
  if (!disk || !judgeLocalCopies(facts).withSay.includes(disk)) return false;
  if (disk.digest === known.latest && known.files.includes(digest)) return true;
  return disk.log?.events.some(({ covers }) => covers?.includes(digest)) ?? false;
}

/** Whether tuck itself once put this very file in the vault's place. */
export function isOwnFile({ known }: Facts, { digest }: Copy): boolean {
  return known.files.includes(digest) || known.written?.digest === digest;
}

function recordedEvidence(facts: Facts): Evidence {
  const { known, vanished } = facts;
  const remoteHasShown = known.shown.length > 0;
  const baseline = known.logs.length === 0 ? facts.baseline : undefined;
  const own = [...known.logs.flatMap((log) => log.toJson().secrets), ...baseline?.secrets ?? []];
  // A vault that turns up when another has gone may be that one, so there is something to check.
  const gone = own.length === 0 && !baseline ? vanished : [];
  return {
    secrets: remoteHasShown ? known.shown : [...own, ...gone.flatMap(({ secrets }) => secrets)],
    required: (log) => [
      ...known.required,
      ...requiredElsewhere(facts, log).filter((hash) => !known.waived.includes(hash)),
    ],
    remoteHasShown,
    hadPassphrase: [baseline, ...gone].some((one) => one?.hasPassphrase),
  };
}

function withCopy(evidence: Evidence, { log, header }: Copy): Evidence {
  if (evidence.remoteHasShown) return evidence;
  return {
    ...evidence,
    secrets: [...evidence.secrets, ...log?.secretHashes ?? []],
    hadPassphrase: evidence.hadPassphrase || header.kind === "passphrase",
  };
}
