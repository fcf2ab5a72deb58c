// Which copy of a vault is believed, and whom a save is encrypted to. docs/trust.md has the rules
// as a table, and the comments here cite its rows.
//
// Every function is synchronous and does no I/O. `vault` gathers the facts, asks the person where a
// decision says so, saves, and only then records. Read facts.ts and decision.ts first, then
// belief.ts (B rows), encryption.ts (E rows) and recipients.ts (R rows). save.ts, merge.ts and
// members.ts apply those to each command.

export { isHeldBy, isProven, isSetAside } from "./belief.ts";
export type * from "./decision.ts";
export type * from "./facts.ts";
export * from "./knowledge.ts";
export * from "./members.ts";
export * from "./merge.ts";
export { decideSave } from "./save.ts";
export { checkRecipientsKept } from "./without_log.ts";
export { describe, hasNoMembers } from "./wording.ts";
