// One file on disk: opening it, saving it, unlocking it, and this machine's records of it.
// Passphrases, keys and scrypt are handled here, and by nothing above. `trust` decides which copy
// is believed and whom a save goes to; gather.ts gives it the facts, and vault_file.ts carries it
// out.
//
// Imported directly, so that a read loads no code for saving:
// Doors: opener.ts, privacy.ts, system.ts

export { describe, hasNoMembers, type SyncMode } from "../trust/mod.ts";
export { Clone, FOR_CIPHERTEXT, isNamed, isRegular } from "./clone.ts";
export { lockFolderOf } from "./folder_lock.ts";
export { publicKeysOf } from "./members.ts";
export { type Remote, sumOf } from "./merging/merging.ts";
export type { Person } from "./person.ts";
export { checkNoTrackedLink } from "./links.ts";
export { exists, realPlace } from "./safe_save.ts";
export { type Status, statusOf } from "./unlock/status.ts";
export type * from "./types.ts";
export { openVault, writableOf } from "./vault.ts";
export type { WritableVault } from "./writable_vault.ts";
