// What can happen in a story, and how stories are drawn.

import { fc } from "../../support/property.ts";

export const EDITS = ["add", "add", "set", "set", "rename", "remove", "purge", "import"] as const;
export const SYNCS = Array<"sync">(10).fill("sync");
const ACCESS = [
  "passwd",
  "toKeys",
  "addFriend",
  "addFriend",
  "removeFriend",
  "removeFriend",
  "replaceKey",
] as const;
const MISHAPS = ["backUp", "restore", "restore", "delete", "failedPush", "race"] as const;
const HABITS = [
  "pull",
  "pull",
  "renameFolder",
  "conflictedCopy",
  "librarySync",
  "syncWithList",
] as const;
const HOST = ["rollBack", "replay", "forge", "forge", "empty", "forgeMidSync", "editList"] as const;
const REMOVED_MEMBER = ["removedPushes", "removedPushes", "shutOut"] as const;
export const ONLY_ON_GIT = ["gitMove", "otherVault", "syncTwiceAtOnce"] as const;
export const IN_MEMORY = [
  ...EDITS,
  ...SYNCS,
  ...ACCESS,
  ...MISHAPS,
  ...HABITS,
  ...HOST,
  ...REMOVED_MEMBER,
];

export type Action = typeof IN_MEMORY[number] | typeof ONLY_ON_GIT[number];
/** What is done, on which machine, and a number for whatever else is to be chosen. */
export type Step = [action: Action, machine: number, choice: number];

export interface Story {
  machines: number;
  withKeys: boolean;
  /** How many more members a vault with keys begins with, who can be removed later. */
  friends?: number;
  /** How the other machines stand to the first one's vault before the first step. */
  start: "synced" | "cloned" | "apart";
  steps: Step[];
}

export function stories(actions: readonly Action[], minLength: number, maxLength: number) {
  const step = fc.tuple(fc.constantFrom(...actions), fc.nat(2), fc.nat(59));
  return fc.record({
    machines: fc.constantFrom(2, 3),
    withKeys: fc.constantFrom(true, true, false),
    friends: fc.noBias(fc.nat(2)),
    start: fc.constantFrom("synced", "synced", "cloned", "apart"),
    steps: fc.array(fc.noBias(step), { minLength, maxLength, size: "max" }),
  }) as fc.Arbitrary<Story>;
}
