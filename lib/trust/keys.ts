import type { AccessChange, AccessLog } from "../entries/mod.ts";
import type { Key } from "./facts.ts";

/** Each key once, where it first stands. */
export function distinct(keys: readonly Key[]): Key[] {
  return keys.filter(({ text }, i) => !text || keys.findIndex((key) => key.text === text) === i);
}

/** The texts of those keys that have one. */
export function textsOf(keys: readonly Key[]): string[] {
  return keys.flatMap(({ text }) => text ?? []);
}

/** A log's members as keys, each with its name as its comment. */
export function membersOf(log: AccessLog | undefined): Key[] {
  return log?.members.map(({ key, name }) => ({ text: key, comment: name })) ?? [];
}

/** The changes that make these keys members, each named by its comment. */
export function adding(keys: readonly Key[]): AccessChange[] {
  return keys.flatMap(({ text, comment }) => text ? { add: text, name: comment } : []);
}

/** Whether a key is a plugin's, `age1NAME1…`. The names pq, tag and tagpq are age's own. */
export function isPluginKey(key: string): boolean {
  return /^age1(?!(pq|tag|tagpq)1).+1/.test(key);
}

/** Whether a key stands up to a quantum computer. */
export function isPostQuantum(key: string): boolean {
  return /^age1(pq|tagpq)1/.test(key);
}
