// `tuck sync`: one vault from the file on disk, the remote's copy, and the clone's earlier copies.

import type { TuckError } from "../base/mod.ts";
import { type AccessLog, EntryTable, type MergeReport } from "../entries/mod.ts";
import { accessDifference } from "./access_difference.ts";
import { type Evidence, isBelieved, isTrusted, judgeCopy, judgeLocalCopies } from "./belief.ts";
import type { Decision, MergePlan, Opening, Plan, Refusal } from "./decision.ts";
import { decideEncryption, mergeLogs } from "./encryption.ts";
import type { Copy, SyncFacts } from "./facts.ts";
import { admit } from "./recipients.ts";
import { findReusable } from "./reuse.ts";
import { earlierCopies, nextToAskFor, nextToOpen, storedAt } from "./stored.ts";
import { beganApart, checkNoKeyLost, startLogForSync } from "./without_log.ts";
import * as say from "./wording.ts";

/** The vault that a sync saves and pushes. */
export interface SyncPlan extends MergePlan {
  /** The remote's log, if its copy was taken in. */
  readonly shown?: AccessLog;
  /** The file on disk, if it gave nothing and must be kept under another name. */
  readonly setAside?: Copy;
  /** The refusal that ends the sync once this plan has put a vault back on disk. */
  readonly stopsWith?: TuckError;
  /** Whether either copy had another passphrase or other members than the merged vault. */
  readonly accessChanged: boolean;
  /** How the passphrase or members of the remote's copy change. */
  readonly notesAfterPush: readonly string[];
}

/** The copies of a sync, once each has been judged. */
interface Copies {
  /** The file on disk; if that is missing or set aside, an earlier copy, or else the remote's. */
  readonly ours: Copy;
  /** The remote's copy, if it is taken in. */
  readonly remote?: Copy;
  /** Whether the remote's copy came in on the person's word, or with nothing to check it by. */
  readonly isRemoteUnproven: boolean;
  /** The copy for which `--trust-remote` answers a script's questions. */
  readonly trusted?: Copy;
  /** The copies that give their entries. */
  readonly merged: readonly Copy[];
  /** Those of them that have a say in the passphrase or keys, this machine's first. */
  readonly withSay: readonly Copy[];
  readonly evidence: Evidence;
}

/**
 * Judges the copies, merges their entries, and decides whom the result is encrypted to. Nothing if
 * there is no vault on either side.
 */
export function decideSync(facts: SyncFacts): Decision<SyncPlan> | Opening | undefined {
  const opening = nextToOpen(facts);
  if (opening) return opening;
  const copies = judgeCopies(facts);
  // No passphrase is asked for in vain, where the remote's copy is refused whatever else opens.
  const isFinal = copies.kind === "refuse" && storedAt(facts, "remote")?.copy;
  const asking = !isFinal && nextToAskFor(facts);
  if (asking) return asking;
  if (!facts.disk && !facts.stored.some(({ copy }) => copy) && facts.mode !== "overwrite") {
    return undefined;
  }
  if (copies.kind !== "go") return copies;

  const { ours, remote } = copies;
  const { entries, report, hasForks } = mergeEntries(facts, copies);
  const ancestor = storedAt(facts, "ancestor");
  if (hasForks && ancestor && !ancestor.tried) {
    return { kind: "open", file: ancestor, how: "quietly" };
  }
  let plan: Decision<Plan & Pick<SyncPlan, "stopsWith">> = planSave(facts, copies, entries);
  if (plan.kind === "refuse" && plan.needsVault && ours !== facts.disk) {
    plan = remote?.entries.contains(entries)
      ? putInPlace(remote, warningsOf(plan))
      : { ...putInPlace(ours, [say.IS_PUT_BACK]), stopsWith: plan.error };
  }
  if (plan.kind === "ask" && remote && beganApart(ours, remote)) {
    return { ...plan, notes: [say.joinsAnotherVault(ours, remote), ...plan.notes] };
  }
  return plan.kind === "go" ? reported(facts, copies, { ...plan, report }) : plan;
}

/** The plan with what the person is told of it. */
function reported(facts: SyncFacts, copies: Copies, plan: MergePlan): Decision<SyncPlan> {
  const { disk } = facts;
  const hasVault = copies.ours === disk;
  const hasOtherSource = !hasVault ||
    copies.merged.some((copy) => copy !== disk && copy !== copies.remote);
  const [remote, synced] = [storedAt(facts, "remote"), storedAt(facts, "synced")];
  const ofDisk = hasVault ? accessDifference(disk, plan) : undefined;
  const ofRemote = remote && accessDifference(remote.copy, plan);
  const here = say.accessNotes(ofDisk, "the vault", "the remote's");
  const there = say.accessNotes(ofRemote, remote?.label ?? "", "this vault's");
  const unmerged = synced?.tried && !synced.copy ? [say.SYNCED_COPY_IS_CLOSED] : [];
  return {
    ...plan,
    kind: "go",
    report: { ...plan.report, ...hasOtherSource && countsSince(disk, plan) },
    shown: copies.remote?.log,
    setAside: disk && !copies.merged.includes(disk) ? disk : undefined,
    accessChanged: ofDisk !== undefined || ofRemote !== undefined,
    notes: [...unmerged, ...here, ...plan.notes],
    notesAfterPush: there.filter((note) => !here.includes(note)),
  };
}

/** The merge of the remote's copy counts only its own changes, so with other sources, count anew. */
function countsSince(disk: Copy | undefined, { entries }: Plan): Omit<MergeReport, "conflicts"> {
  const { added, changed, removed } = entries.changesSince(disk?.entries ?? new EntryTable());
  return { added: added.length, changed: changed.length, removed: removed.length };
}

function judgeCopies(facts: SyncFacts): Decision<Copies> {
  const { disk, mode } = facts;
  const local = judgeLocalCopies(facts, earlierCopies(facts));
  const { usable, evidence } = local;
  const judged = judgeRemote(facts, evidence, usable[0]);
  if (judged.kind !== "go") return judged;
  const { remote, isRemoteUnproven } = judged;
  // With no other copy at all, --trust-remote speaks for the file on disk.
  const ours = usable[0] ?? remote ?? (disk && isTrusted(facts, disk) ? disk : undefined);
  if (!ours) return say.nothingToSync(facts);
  const mayAnswer = mode === "trust" && (!isRemoteUnproven || isTrusted(facts, remote!));

  const withRemote = (copies: readonly Copy[]): Copy[] =>
    [...new Set([...copies, remote])].filter((copy) => copy !== undefined);
  const candidates = withRemote(local.withSay);
  const others = candidates.filter((copy) => copy !== ours);
  const oursHasSay = others.length === 0 ||
    candidates.includes(ours) && !isNewcomer(ours, others, evidence);
  return {
    ...judged,
    ours,
    trusted: mayAnswer ? remote ?? ours : undefined,
    merged: withRemote([ours, ...usable]),
    withSay: oursHasSay ? [ours, ...others] : others,
    evidence,
  };
}

/** Rows B1 to B7, for the remote's copy. */
function judgeRemote(
  facts: SyncFacts,
  evidence: Evidence,
  ours: Copy | undefined,
): Decision<Pick<Copies, "remote" | "isRemoteUnproven">> {
  const remote = storedAt(facts, "remote")?.copy;
  const passedOver = { kind: "go", isRemoteUnproven: false } as const;
  if (!remote) return passedOver;
  const verdict = judgeCopy(evidence, remote);
  const taken = { kind: "go", remote, isRemoteUnproven: verdict !== "proven" } as const;
  if (isTrusted(facts, remote)) return taken; // B1
  if (isBelieved(verdict)) return taken; // B3, B5, B6
  if (verdict !== "unproven") return say.lacksSecret(facts, remote, verdict); // B2, B4
  // B7. The copy from before our log began has nothing to give, and so needs no belief.
  if (!remote.log && ours?.entries.contains(remote.entries)) return passedOver;
  const mayBeNewMachine = !evidence.remoteHasShown && (!ours || beganApart(ours, remote));
  const question = say.believeCopy(facts, remote, mayBeNewMachine);
  return facts.answers.has(question.id) ? taken : question;
}

/**
 * Row B10: whether our vault has no past of its own and now joins another, whose passphrase or
 * keys it takes. Two vaults with keys keep the members of both.
 */
function isNewcomer(ours: Copy, others: readonly Copy[], evidence: Evidence): boolean {
  const hasPast = ours.log !== undefined && (evidence.remoteHasShown || ours.log.starts.length > 0);
  const hasPassphrase = [ours, others[0]].some(({ header }) => header.kind === "passphrase");
  return !hasPast && hasPassphrase && others.every((other) => beganApart(ours, other));
}

/** The merged entries, and whether one was edited by hand, which only the ancestor can order. */
function mergeEntries(
  facts: SyncFacts,
  { ours, remote, merged, evidence }: Copies,
): { entries: EntryTable; report: MergeReport; hasForks: boolean } {
  const entries = ours.entries.clone();
  const ancestor = storedAt(facts, "ancestor")?.copy;
  const ancestry = ancestor && isBelieved(judgeCopy(evidence, ancestor))
    ? ancestor.entries.asAncestry()
    : undefined;
  const result = remote && remote !== ours
    ? entries.mergeEntries(remote.entries, ancestry)
    : { report: { added: 0, changed: 0, removed: 0, conflicts: [] }, hasForks: false };
  for (const copy of merged) {
    if (copy !== ours && copy !== remote) entries.mergeEntries(copy.entries);
  }
  return { entries, ...result };
}

function planSave(facts: SyncFacts, copies: Copies, entries: EntryTable): Decision {
  const { ours, remote, withSay, trusted } = copies;
  const logged = mergeLogs(facts, withSay);
  const start = logged
    ? { kind: "go", log: logged, copies: withSay } as const
    : startLogForSync(facts, withSay, remote, entries, trusted);
  if (start.kind !== "go") return start;
  if ("draft" in start) return admit(facts, { ...start.draft, entries, original: ours });

  const access = decideEncryption(facts, start.copies, start.log, trusted);
  if (access.kind !== "go") return access;
  const lostKey = copies.isRemoteUnproven && access.encryption.kind === "keys" &&
    checkNoKeyLost(facts, ours, remote!, access.log, trusted);
  if (lostKey) return lostKey;
  const reuse = findReusable(facts, ours, remote, entries, access);
  // R7. Whoever wrote an unproven copy knows its secret, and must not be believed again for that.
  const hasDoubtfulSecret = !reuse && copies.isRemoteUnproven && remote?.log !== undefined;
  const log = hasDoubtfulSecret ? access.log.withNewSecret() : access.log;
  const isOnRemote = reuse !== undefined && reuse === remote;
  return admit(facts, {
    encryption: access.encryption,
    log,
    entries,
    original: ours,
    reuse,
    isOnRemote,
    isVouchedFor: remote !== undefined && isTrusted(facts, remote),
  });
}

function warningsOf({ error }: Refusal): string[] {
  return [`warning: ${error.message}`, `hint: ${error.hint}`];
}

/**
 * Puts a copy on disk as it is, so that the command which a refusal's hint names has a vault to work
 * on. Nothing is encrypted or pushed.
 */
function putInPlace(copy: Copy, notes: string[]): Plan & { kind: "go" } {
  const { entries, header, log } = copy;
  const encryption = header.kind === "keys" ? { kind: header.kind, recipients: [] } : header;
  return {
    kind: "go",
    entries,
    encryption,
    log,
    reuse: copy,
    accepted: [],
    recordsLog: true,
    notes,
  };
}
