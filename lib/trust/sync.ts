// `tuck sync`: one vault from the file on disk, the remote's copy, and the clone's earlier copies.

import type { AccessLog, EntryTable, MergeReport } from "../entries/mod.ts";
import { type Evidence, isBelieved, judgeCopy, judgeLocalCopies } from "./belief.ts";
import type { Decision, MergePlan, Refusal } from "./decision.ts";
import { decideEncryption, mergeLogs } from "./encryption.ts";
import type { Copy, SyncFacts } from "./facts.ts";
import { admit } from "./recipients.ts";
import { findReusable } from "./reuse.ts";
import { beganApart, startLogForSync } from "./without_log.ts";
import * as say from "./wording.ts";

/** The vault that a sync saves and pushes. */
export interface SyncPlan extends MergePlan {
  /** The remote's log, if its copy was taken in. */
  readonly shown?: AccessLog;
  /** Whether an entry was edited by hand, so that a merge with `ancestor` would order it better. */
  readonly wantsAncestor: boolean;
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
  /** The copies that give their entries. */
  readonly merged: readonly Copy[];
  /** Those of them that have a say in the passphrase or keys, this machine's first. */
  readonly withSay: readonly Copy[];
  readonly evidence: Evidence;
}

/** Judges the copies, merges their entries, and decides whom the result is encrypted to. */
export function decideSync(facts: SyncFacts): Decision<SyncPlan> {
  const copies = judgeCopies(facts);
  if (copies.kind !== "go") return copies;
  const { ours, remote } = copies;
  const { entries, report, wantsAncestor } = mergeEntries(facts, copies);
  const hasVault = ours === facts.disk;
  let plan = planSave(facts, copies, entries);
  if (plan.kind === "refuse" && plan.needsVault && !hasVault && remote?.entries.contains(entries)) {
    plan = fetchOnly(remote, plan);
  }
  if (plan.kind === "ask" && remote && beganApart(ours, remote)) {
    return { ...plan, notes: [say.joinsAnotherVault(ours, remote), ...plan.notes] };
  }
  if (plan.kind !== "go") return plan;

  const setAside = facts.disk && !copies.merged.includes(facts.disk)
    ? [say.setAside(facts.disk)]
    : [];
  const here = hasVault ? say.accessNotes(ours, plan, "the vault", "the remote's") : [];
  const label = facts.remote?.label ?? facts.superseded;
  const there = label ? say.accessNotes(facts.remote, plan, label, "this vault's") : [];
  return {
    ...plan,
    report: hasVault ? report : { ...report, added: entries.names().length },
    shown: remote?.log,
    wantsAncestor,
    accessChanged: here.length + there.length > 0,
    notes: [...setAside, ...here, ...plan.notes],
    notesAfterPush: there.filter((note) => !here.includes(note)),
  };
}

function judgeCopies(facts: SyncFacts): Decision<Copies> {
  const local = judgeLocalCopies(facts, facts.earlier);
  const { usable, evidence } = local;
  const judged = judgeRemote(facts, evidence, usable[0]);
  if (judged.kind !== "go") return judged;
  const { remote } = judged;
  // With no other copy at all, --trust-remote speaks for the file that git put on disk.
  const ours = usable[0] ?? remote ?? (facts.mode === "trust" ? facts.disk : undefined);
  if (!ours) return say.nothingToSync(facts);

  const withRemote = (copies: readonly Copy[]): Copy[] =>
    [...new Set([...copies, remote])].filter((copy) => copy !== undefined);
  const candidates = withRemote(local.withSay);
  const others = candidates.filter((copy) => copy !== ours);
  const oursHasSay = others.length === 0 ||
    candidates.includes(ours) && !isNewcomer(ours, others, evidence);
  const withSay = oursHasSay ? [ours, ...others] : others;
  return { ...judged, ours, merged: withRemote([ours, ...usable]), withSay, evidence };
}

/** Rows B1 to B7, for the remote's copy. */
function judgeRemote(
  facts: SyncFacts,
  evidence: Evidence,
  ours: Copy | undefined,
): Decision<Pick<Copies, "remote" | "isRemoteUnproven">> {
  const { remote } = facts;
  const passedOver = { kind: "go", isRemoteUnproven: false } as const;
  if (!remote) return passedOver;
  const verdict = judgeCopy(evidence, remote);
  const taken = { kind: "go", remote, isRemoteUnproven: verdict !== "proven" } as const;
  if (facts.mode === "trust") return taken; // B1
  if (isBelieved(verdict)) return taken; // B3, B5, B6
  if (verdict !== "unproven") return say.lacksSecret(facts, remote, verdict); // B2, B4
  // B7. The copy from before our log began has nothing to give, and so needs no belief.
  if (!remote.log && ours?.entries.contains(remote.entries)) return passedOver;
  const question = say.believeCopy(remote);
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

function mergeEntries(
  { ancestor }: SyncFacts,
  { ours, remote, merged, evidence }: Copies,
): { entries: EntryTable; report: MergeReport; wantsAncestor: boolean } {
  const entries = ours.entries.clone();
  const ancestry = ancestor && isBelieved(judgeCopy(evidence, ancestor))
    ? ancestor.entries.asAncestry()
    : undefined;
  let report: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };
  let wantsAncestor = false;
  if (remote && remote !== ours) {
    // The merge looks an entry up in the ancestor only if that entry was edited by hand.
    report = entries.mergeEntries(remote.entries, (id) => {
      wantsAncestor = ancestor === undefined;
      return ancestry?.(id);
    });
  }
  for (const copy of merged) {
    if (copy !== ours && copy !== remote) entries.mergeEntries(copy.entries);
  }
  return { entries, report, wantsAncestor };
}

function planSave(facts: SyncFacts, copies: Copies, entries: EntryTable): Decision {
  const { ours, remote, withSay } = copies;
  const logged = mergeLogs(facts, withSay);
  const start = logged
    ? { kind: "go", log: logged, copies: withSay } as const
    : startLogForSync(facts, withSay, remote, entries);
  if (start.kind !== "go") return start;
  if ("draft" in start) return admit(facts, { ...start.draft, entries, original: ours });

  const trusted = facts.mode === "trust" ? remote ?? ours : undefined;
  const access = decideEncryption(facts, start.copies, start.log, trusted);
  if (access.kind !== "go") return access;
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
  });
}

/**
 * Puts the remote's copy on disk as it is, with the refusal as a warning, so that the command which
 * its hint names has a vault to work on. Nothing is encrypted or pushed.
 */
function fetchOnly(remote: Copy, { error }: Refusal): Decision {
  const { entries, header, log } = remote;
  const encryption = header.kind === "keys" ? { kind: header.kind, recipients: [] } : header;
  const notes = [`warning: ${error.message}`, `hint: ${error.hint}`];
  return {
    kind: "go",
    entries,
    encryption,
    log,
    reuse: remote,
    accepted: [],
    recordsLog: true,
    notes,
  };
}
