/**
 * tuck as a library: the vault, terminal input, and the functions behind the commands. Importing
 * it has no side effect and needs no permission.
 *
 * @module
 */

export {
  DamagedVaultError,
  LimitError,
  NotFoundError,
  TuckError,
  type TuckErrorOptions,
  WrongKeyError,
} from "./lib/base/mod.ts";
export type {
  AddOptions,
  Conflict,
  DatedFields,
  Entries,
  Entry,
  Fields,
  MergeReport,
  ReadonlyEntries,
  Version,
} from "./lib/entries/mod.ts";
export { type Member, openVault, type Vault, type VaultOptions } from "./lib/vault/mod.ts";
export * from "./lib/terminal/mod.ts";
export * from "./lib/secrets/mod.ts";
export * from "./lib/exchange/mod.ts";
export { type SyncOptions, type SyncReport, syncVault } from "./lib/sync/mod.ts";
