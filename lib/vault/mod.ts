// One file on disk. Passphrases, keys and scrypt are handled here, and by nothing above.
//
//   snapshot.ts   reads it: from an unlock's copy, or else through unseal.ts and the keyring
//   writer.ts     changes it: gather.ts collects the facts, `trust` decides, the writer saves
//   live.ts       holds it open, for a program that waits for the person
//
// Imported directly, so that a read loads no code for saving:
// Doors: access.ts, snapshot.ts, live.ts, privacy.ts, system.ts, unlock/lock.ts

export { describe, hasNoMembers, type SyncMode } from "../trust/mod.ts";
export { Clone, FOR_CIPHERTEXT, isNamed, isRegular } from "./clone.ts";
export { lockFolderOf } from "./disk/folder_lock.ts";
export { checkNoTrackedLink } from "./links.ts";
export {
  acceptMembers,
  addMembers,
  changeKeys,
  listMembers,
  publicKeysOf,
  removeMembers,
} from "./members.ts";
export { formerPath, mergeBytes, type Remote, sumOf, takeIn } from "./merging/merging.ts";
export {
  type ChangeOptions,
  checkListApplies,
  kindOf,
  openToChange,
  openToRewrite,
  openToSync,
} from "./opening.ts";
export type { Caller, Person } from "./person.ts";
export { exists, realPlace } from "./disk/safe_save.ts";
export { type Status, statusOf } from "./status.ts";
export type * from "./types.ts";
export { lend } from "./unlock/granting.ts";
export { unlock } from "./unlocking.ts";
export { isPassphrase } from "./unseal.ts";
export { openVault, writableOf } from "./vault.ts";
