// Which of git's versions of the vault a sync must open. Besides the remote's, those are the clone's
// earlier ones: after a restored backup or a `git pull`, they may be the only ones with the latest
// entries and log.

import { diskHoldsAllOf, isSetAside } from "./belief.ts";
import type { Opening } from "./decision.ts";
import type { Copy, Stored, SyncFacts } from "./facts.ts";

/** The first version that git has in that place. */
export function storedAt({ stored }: SyncFacts, place: Stored["place"]): Stored | undefined {
  return stored.find((file) => file.place === place);
}

/** The clone's earlier copies that have opened, the latest first. */
export function earlierCopies({ stored }: SyncFacts): Copy[] {
  return stored.filter(isEarlier).flatMap(({ copy }) => copy ?? []);
}

/** The remote's copy, unless the vault holds all of it; and then each earlier one with news. */
export function nextToOpen(facts: SyncFacts): Opening | undefined {
  const remote = storedAt(facts, "remote");
  if (remote && !remote.tried) return { kind: "open", file: remote, how: "quietly" };
  if (remote && !remote.copy && !diskHoldsAllOf(facts, remote.digest!)) {
    return { kind: "open", file: remote, how: "asking", isRequired: true };
  }
  const file = facts.stored.find((file) => !file.tried && mayHaveNews(facts, file));
  return file && { kind: "open", file, how: "quietly" };
}

/** An earlier copy that did not open quietly, and is worth asking for its passphrase. */
export function nextToAskFor(facts: SyncFacts): Opening | undefined {
  const { mode, stored } = facts;
  const hasVault = hasUsableDisk(facts);
  let hasOtherCopy = storedAt(facts, "remote")?.copy !== undefined;
  for (const file of stored.filter(isEarlier)) {
    // An unpushed commit is about to be replaced.
    const isAtRisk = file.place === "unpushed" && (mode !== "overwrite" || !hasVault);
    const isOnlyCopy = !hasOtherCopy && (file.place === "synced" || !hasVault);
    if (file.tried === "quietly" && !file.copy && (isAtRisk || isOnlyCopy)) {
      const isReplaced = isOnlyCopy && file.place === "synced" && hasVault &&
        mayLackSynced(facts);
      const isRequired = isAtRisk && mode === "check" || isReplaced && mode !== "trust";
      return { kind: "open", file, how: "asking", isRequired };
    }
    hasOtherCopy ||= file.copy !== undefined;
  }
}

function mayHaveNews(facts: SyncFacts, file: Stored): boolean {
  const { place, digest } = file;
  if (!isEarlier(file) || place === "past" && hasUsableDisk(facts)) return false;
  const isAtHand = [facts.disk, storedAt(facts, "remote")?.copy].some((one) =>
    one?.digest === digest
  );
  return !isAtHand && !diskHoldsAllOf(facts, digest!);
}

/**
 * Whether the vault on disk must not take the place of a synced one that nobody has opened: it was
 * made anew, or from a copy that is older than the last `passwd` or removal. `--overwrite-remote`
 * lets the second through, for someone who has forgotten the newer passphrase.
 */
function mayLackSynced({ disk, known, mode }: SyncFacts): boolean {
  const holds = (hash: string): boolean => disk?.log?.secretHashes.includes(hash) ?? false;
  return known.shown.length > 0 && !known.shown.some(holds) ||
    mode === "check" && !known.required.every(holds);
}

function isEarlier({ place }: Stored): boolean {
  return place !== "remote" && place !== "ancestor";
}

function hasUsableDisk(facts: SyncFacts): boolean {
  return facts.disk !== undefined && !isSetAside(facts, facts.disk);
}
