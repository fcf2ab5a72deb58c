// Which copy of a vault is believed, and whom a save is encrypted to. docs/trust.md has the rules
// as a table, and the comments here cite its rows.
//
// Every function is synchronous and does no I/O. `vault` gathers the facts, asks the person where a
// decision says so, saves, and only then records. Read in this order:
//
//   facts.ts, decision.ts    what goes in, and what comes out
//   belief.ts                B rows: which copies count
//   encryption.ts            E rows: a passphrase or the members
//   recipients.ts, reuse.ts  R rows: what a save must pass
//   without_log.ts           N rows: a vault that has no log yet
//   save.ts, sync.ts, merge.ts, members.ts    the commands, which apply B, E and R in turn
//   stored.ts                which of git's versions a sync must open
//   knowledge.ts             K rows: what is recorded afterwards

export * from "./decision.ts";
export type * from "./facts.ts";
export * from "./knowledge.ts";
export * from "./members.ts";
export { decideMerge, decideMergeOfSide } from "./merge.ts";
export { decideSave, warningOnRead } from "./save.ts";
export { decideSync, type SyncPlan } from "./sync.ts";
export { checkNobodyDropped } from "./without_log.ts";
export { describe, hasNoMembers, keptAside, TRUST_FLAG } from "./wording.ts";
