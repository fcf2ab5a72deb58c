// `tuck sync` and `tuck merge`: one vault from several copies.

import { type AccessLog, EntryTable, type MergeReport } from "../entries/mod.ts";
import { type Evidence, isBelieved, isOwnFile, judgeCopy, judgeLocalCopies } from "./belief.ts";
import type { Decision, Plan, Refusal } from "./decision.ts";
import { type Access, decideEncryption, headerFits, withListedKeys } from "./encryption.ts";
import type { Copy, Encryption, Facts, SyncFacts } from "./facts.ts";
import { isRecorded, isRecordOf, recall } from "./knowledge.ts";
import { admit } from "./recipients.ts";
import { checkDisk, decideSave, saveWithoutLog } from "./save.ts";
import {
  beganApart,
  mayPushUnnamed,
  pickHeader,
  presumedMembers,
  startLog,
} from "./without_log.ts";
import * as say from "./wording.ts";

/** The merged vault. */
export interface MergePlan extends Plan {
  readonly report: MergeReport;
}

/** The vault that a sync saves and pushes. */
export interface SyncPlan extends MergePlan {
  /** The remote's log, if its copy was taken in. */
  readonly shown?: AccessLog;
  /** Whether a record was edited by hand, so that the ancestor would give a better merge. */
  readonly wantsAncestor: boolean;
  /** Whether either copy had another passphrase or other members than the merged vault. */
  readonly accessChanged: boolean;
  /** How the passphrase or members of the remote's copy change. */
  readonly notesAfterPush: readonly string[];
}

const NO_NEWS: MergeReport = { added: 0, changed: 0, removed: 0, conflicts: [] };

/** A sync, where at least one side has a vault. */
export function decideSync(facts: SyncFacts): Decision<SyncPlan> {
  const { disk } = facts;
  const { believed, brought, evidence } = judgeLocalCopies(facts, facts.earlier);
  const local = [disk, ...facts.earlier]
    .filter((copy): copy is Copy => believed.includes(copy!) || brought.includes(copy!));
  const judged = judgeRemote(facts, evidence, local[0]);
  if (judged.kind !== "go") return judged;
  const { remote, isProven } = judged;

  // With nothing else to go by, --trust-remote also speaks for the file that git put on disk.
  const ours = local[0] ?? remote ?? (facts.mode === "trust" ? disk : undefined);
  if (!ours) return say.nothingToSync(facts);
  const { entries, report, isForked } = mergeEntries(facts, evidence, ours, remote, local);
  const voices = pickVoices(ours, believed, remote, evidence);
  let decision = planSync(facts, { ours, remote, voices, entries, isProven });
  if (decision.kind === "refuse" && decision.needsVault && disk !== ours && remote) {
    decision = fetchOnly(remote, entries, decision);
  }
  if (decision.kind !== "go") return decision;

  const isDiskSetAside = disk !== undefined && disk !== ours && disk !== remote;
  const label = facts.remote?.label ?? facts.superseded;
  const there = label ? say.accessNotes(facts.remote, decision, label, "this vault's") : [];
  const here = disk === ours ? say.accessNotes(ours, decision, "the vault", "the remote's") : [];
  return {
    ...decision,
    notes: [...isDiskSetAside ? [say.setAside(disk)] : [], ...here, ...decision.notes],
    report: disk === ours ? report : { ...report, added: entries.names().length },
    shown: remote?.log,
    wantsAncestor: isForked && !facts.ancestor,
    accessChanged: here.length + there.length > 0,
    notesAfterPush: there.filter((note) => !here.includes(note)),
  };
}

/** `tuck merge FILE`. Row B9: the file gives its entries, and its log only if it is proven. */
export function decideMerge(facts: Facts, file: Copy, ifNew?: Encryption): Decision<MergePlan> {
  const { disk, known } = facts;
  const refusal = disk && checkDisk(facts, disk);
  if (refusal) return refusal;
  const entries = disk?.entries.clone() ?? new EntryTable();
  const report = entries.mergeEntries(file.entries);
  const { believed, evidence } = judgeLocalCopies(facts);
  const isRelated = disk !== undefined &&
    (known.logs.some((log) => isRecordOf(log, file.log)) || !beganApart(disk, file));
  const hasSay = isRelated &&
    (judgeCopy(evidence, file) === "proven" || isRecorded(known, file.log));
  const hasNews = file.log?.events.some((event) => !disk?.log?.hasEvent(event)) ?? false;

  if (!disk || !hasSay || !hasNews) {
    const plan = decideSave(facts, entries, ifNew);
    if (plan.kind !== "go") return plan;
    const warns = !hasSay && (hasNews || disk?.header.kind === "keys" && disk.log);
    const notes = warns ? [say.entriesOnly(file), ...plan.notes] : plan.notes;
    const unchanged = disk && !entries.changed && { reuse: disk, log: disk.log };
    return { ...plan, ...unchanged, report, notes };
  }
  const voices = [...believed, file];
  const access = decideEncryption(facts, { copies: voices }, mergeLogs(facts, voices)!);
  if (access.kind !== "go") return access;
  const plan = admit(facts, { ...access, entries, first: disk });
  if (plan.kind !== "go") return plan;
  const changes = say.accessNotes(disk, plan, "the vault", "the other copy's");
  return { ...plan, report, notes: [...changes, ...plan.notes] };
}

/** Rows B1 to B7 for the remote's copy. It gives no copy where that one can be passed over. */
function judgeRemote(
  facts: SyncFacts,
  evidence: Evidence,
  ours: Copy | undefined,
): Decision<{ remote?: Copy; isProven: boolean }> {
  const { remote } = facts;
  if (!remote) return { kind: "go", isProven: true };
  const verdict = judgeCopy(evidence, remote);
  const taken = { kind: "go", remote, isProven: verdict === "proven" } as const;
  if (facts.mode === "trust" || isBelieved(verdict)) return taken; // B1, B3, B5, B6
  if (verdict !== "unproven") return say.lacksSecret(remote, verdict); // B2, B4
  // The copy from before this vault began its log has nothing to give, and needs no belief.
  if (!remote.log && ours?.entries.contains(remote.entries)) return { kind: "go", isProven: true };
  const question = say.believeCopy(remote); // B7
  return facts.answers.has(question.id) ? taken : question;
}

/** The copies that have a say in the passphrase or keys, this machine's first. */
function pickVoices(
  ours: Copy,
  believed: readonly Copy[],
  remote: Copy | undefined,
  evidence: Evidence,
): Copy[] {
  const voices = [...new Set(remote ? [...believed, remote] : believed)];
  const others = voices.filter((copy) => copy !== ours);
  if (others.length === 0) return [ours];
  // A vault that was begun on this machine, and has met no other, takes on the one that it joins.
  const isNewcomer = !ours.log?.starts.length && !(evidence.isFromRemote && ours.log) &&
    [ours, others[0]].some(({ header }) => header.kind === "passphrase") &&
    others.every((other) => beganApart(ours, other));
  return isNewcomer ? others : voices;
}

/** The logs of `voices` as one, with all that this machine has recorded of them. */
function mergeLogs(facts: Facts, voices: readonly Copy[]): AccessLog | undefined {
  const logs = voices.flatMap(({ log }) => log ?? []);
  if (logs.length === 0) return undefined;
  return withListedKeys(facts, recall(facts.known, logs.reduce((all, log) => all.merge(log))));
}

interface Merged {
  /** The first copy on this machine that counts, or else the remote's. */
  readonly ours: Copy;
  readonly remote?: Copy;
  readonly voices: readonly Copy[];
  readonly entries: EntryTable;
  /** False where the remote's copy came in on the person's word, or unchecked. */
  readonly isProven: boolean;
}

function planSync(facts: SyncFacts, merged: Merged): Decision {
  const { ours, remote, voices, entries } = merged;
  let log = mergeLogs(facts, voices);
  let copies = voices;
  if (!log) {
    const picked = pickHeader(facts, voices[0], remote, entries);
    if (picked.kind !== "go") return picked;
    const { copy, hasNoNews } = picked;
    // With nothing to push, a list that the header does not bear out must not bring a key back.
    const isListDoubtful = hasNoNews && presumedMembers(copy, facts.caller).length === 0;
    log = isListDoubtful ? undefined : startLog(copy, facts.caller);
    if (!log) return syncWithoutLog(facts, copy, entries, hasNoNews);
    if (copy.header.kind === "keys") {
      copies = voices.filter((c) => c === copy || c.header.kind !== "keys");
    }
  }
  const trusted = facts.mode === "trust" ? remote ?? ours : undefined;
  const access = decideEncryption(facts, { copies, trusted }, log);
  if (access.kind !== "go") return access;

  const reuse = findReusable(facts, merged, access);
  // Whoever wrote an unproven copy knows its secret, and must not be believed again for that.
  const next = merged.isProven || reuse || !remote?.log ? access.log : access.log!.withNewSecret();
  return admit(facts, {
    ...access,
    log: next,
    entries,
    first: ours,
    reuse,
    isOnRemote: reuse && reuse === remote,
  });
}

/** A sync of a vault whose recipients cannot all be named, which therefore gets no log. */
function syncWithoutLog(
  facts: Facts,
  copy: Copy,
  entries: EntryTable,
  hasNoNews: boolean,
): Decision {
  const isUnchanged = copy === facts.disk && !entries.changed && mayPushUnnamed(facts);
  if (!hasNoNews && !isUnchanged) return saveWithoutLog(facts, copy, entries);
  const encryption = { kind: "keys", recipients: [] } as const;
  return admit(facts, { entries, encryption, first: copy, reuse: copy, isOnRemote: hasNoNews });
}

/** Puts the remote's copy on disk as it is, so that the command which a refusal names can run. */
function fetchOnly(remote: Copy, entries: EntryTable, refusal: Refusal): Decision {
  if (!remote.entries.contains(entries)) return refusal;
  const { header, log } = remote;
  const { message, hint } = refusal.error;
  const encryption = header.kind === "keys" ? { kind: header.kind, recipients: [] } : header;
  const notes = [`warning: ${message}`, `hint: ${hint}`];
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

/** A file that is the merged vault already. A fresh encryption would be news to every other machine. */
function findReusable(facts: SyncFacts, merged: Merged, access: Access): Copy | undefined {
  const { ours, remote, entries } = merged;
  const oursFits = !entries.changed && isEncryptedAs(ours, access);
  if (oursFits && ours === remote) return ours;
  // A header cannot prove that a file goes to the members alone, unless tuck wrote it here. A program
  // may list the members when it saves and not when it syncs, so its file is taken on its word.
  const mayPushOurs = oursFits &&
    (ours.header.kind === "passphrase" || isOwnFile(facts, ours) || facts.caller.isLibrary);
  // An edit by hand, such as another order of the lines, is news that a merge does not see.
  if (mayPushOurs && !facts.remoteHasMoved && !isOwnFile(facts, ours)) return ours;
  if (remote && isEncryptedAs(remote, access) && remote.entries.contains(entries)) return remote;
  return mayPushOurs ? ours : undefined;
}

/** Whether a file holds the planned log, and is encrypted as planned as far as its header shows. */
function isEncryptedAs(copy: Copy, { encryption, log }: Access): boolean {
  const { header } = copy;
  if (!copy.log?.contains(log) || !headerFits(copy, log!)) return false;
  if (header.kind === "keys" || encryption.kind === "keys") return header.kind === encryption.kind;
  return header.passphrase === encryption.passphrase && header.workFactor === encryption.workFactor;
}

function mergeEntries(
  { ancestor }: SyncFacts,
  evidence: Evidence,
  ours: Copy,
  remote: Copy | undefined,
  local: readonly Copy[],
): { entries: EntryTable; report: MergeReport; isForked: boolean } {
  const entries = ours.entries.clone();
  const ancestry = ancestor && isBelieved(judgeCopy(evidence, ancestor))
    ? ancestor.entries.asAncestry()
    : undefined;
  let isForked = false as boolean;
  const report = !remote || remote === ours
    ? NO_NEWS
    : entries.mergeEntries(remote.entries, (id) => {
      isForked = true;
      return ancestry?.(id);
    });
  for (const copy of local) {
    if (copy !== ours && copy !== remote) entries.mergeEntries(copy.entries);
  }
  return { entries, report, isForked };
}
