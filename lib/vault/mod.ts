export {
  DamagedVaultError,
  LimitError,
  NotFoundError,
  TuckError,
  type TuckErrorOptions,
  WrongKeyError,
} from "./errors.ts";
export type * from "./types.ts";
export { openVault } from "./vault.ts";
