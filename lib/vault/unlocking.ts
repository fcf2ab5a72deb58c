// `tuck unlock`. An unlock is never made from another, which would let a program extend its own time.

import { type Access, noVault } from "./access.ts";
import { keyringOf } from "./keyring.ts";
import { readVault } from "./place.ts";
import * as granting from "./unlock/granting.ts";
import { unseal, warnedOf } from "./unseal.ts";

/** What an unlock allows. */
export interface UnlockOptions {
  readonly seconds: number;
  readonly mayWrite: boolean;
  /** Whether it is for every program of the user, and not for one shell. */
  readonly isGlobal: boolean;
}

/** Lets the vault be opened unasked for a while. For a shell, it returns that shell's TUCK_TOKEN. */
export async function unlock(access: Access, options: UnlockOptions): Promise<string | void> {
  const { path: vaultPath, caller: holder } = access;
  const sealed = await readVault(vaultPath);
  if (!sealed) throw noVault(vaultPath);
  if (options.isGlobal) await granting.checkPlaceForToken(holder);
  const opened = await warnedOf(access, await unseal(access, sealed, { unlocks: "none" }));
  const secrets = options.mayWrite ? await keyringOf(access).secretsOf(opened) : undefined;
  const terms = { vaultPath, holder, opened, seconds: options.seconds, secrets };
  return await (options.isGlobal ? granting.unlockGlobally : granting.unlockShell)(terms);
}
