// One file on disk: who may open it, opening, locking, saving and unlocking.
// Passphrases, keys and scrypt are handled here, and by nothing above.
// Doors: opener.ts

export type { Person } from "./person.ts";
export { followLinks } from "./safe_save.ts";
export type * from "./types.ts";
export { fileOf, openVault } from "./vault.ts";
export type { VaultFile } from "./vault_file.ts";
