import { counted } from "../base/mod.ts";
import { type Copy, describe, isMember, type Plan } from "./readers.ts";

/**
 * How a plan changes who can read a copy, a sentence each. `before` is nothing for a copy that could
 * not be opened any more.
 */
export function accessNotes(before: Copy | undefined, plan: Plan, subject: string): string[] {
  const { lock, log } = plan;
  if (!("keys" in lock)) {
    if (before?.passphrase === lock.passphrase) return [];
    return [`from now on ${subject}`];
  }
  const old = before?.passphrase === undefined ? before?.entries.access : undefined;
  if (!log) {
    const isSame = before?.sealed.keyTypes.length === plan.like?.keyTypes.length;
    return isSame ? [] : ["from now on the vault opens with the keys of the other copy"];
  }
  if (old?.kind !== "keys") {
    const all = log.members.map(({ key, name }) => describe(key, name));
    return [`from now on the vault opens with ${counted(all.length, "key")}: ${all.join(", ")}`];
  }
  return [
    ...log.members.filter(({ key }) => !isMember(old, key))
      .map(({ key, name }) => `added a member: ${describe(key, name)}`),
    ...old.members.filter(({ key }) => !isMember(log, key))
      .map(({ key, name }) => `removed a member: ${describe(key, name)}`),
  ];
}
