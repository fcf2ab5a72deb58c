// One file on disk: who may open it, opening, locking, saving and unlocking.
// Passphrases, keys and scrypt are handled here, and by nothing above.

export type * from "./types.ts";
export { openVault } from "./vault.ts";
