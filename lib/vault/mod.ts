// One file on disk: who may open it, opening, locking, saving and unlocking.
// Passphrases, keys and scrypt are handled here, and by nothing above.
// Doors: opener.ts, privacy.ts, system.ts

export { mergeCopy, sumOf, takeIn } from "./copies.ts";
export { isInClone } from "./git_folder.ts";
export { addMembers, publicKeysOf, removeMember } from "./members.ts";
export { hasNoMembers } from "./membership.ts";
export type { Person } from "./person.ts";
export { describe } from "./readers.ts";
export type { Remote, Stance } from "./remote.ts";
export { followLinks, lock } from "./safe_save.ts";
export type * from "./types.ts";
export { fileOf, openVault } from "./vault.ts";
export type { VaultFile } from "./vault_file.ts";
