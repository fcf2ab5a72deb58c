import { variable } from "../base/mod.ts";
import { defaultVaultPath } from "../vault/system.ts";
import type { Flags } from "./table.ts";

/** Where the vault is. */
export function vaultPath(flags: Flags): string {
  return flags.vault ?? variable("TUCK_VAULT") ?? defaultVaultPath();
}

/** The files of secret keys that were named. */
export function identityPaths(flags: Flags): string[] {
  if (flags.identity) return [...new Set(flags.identity)];
  const path = variable("TUCK_IDENTITY");
  // Only the flag means stdin.
  return path === undefined ? [] : [path === "-" ? "./-" : path];
}
