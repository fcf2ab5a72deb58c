import { commandLine } from "../base/mod.ts";
import { type Context, note } from "../context/mod.ts";
import { stateFolder } from "../vault/system.ts";
import { lock } from "../vault/unlock/lock.ts";

/** `tuck lock`. It uses no opener, so that a mistake in another setting cannot keep a vault open. */
export async function run({ vaultPath }: Context): Promise<void> {
  const { isKnownVault, stillUnlocked } = await lock(vaultPath, stateFolder());
  note(isKnownVault ? "locked" : `there is no vault at ${vaultPath}; check --vault and TUCK_VAULT`);
  for (const path of stillUnlocked) {
    note(`another vault is still unlocked; \`${commandLine("lock --vault", path)}\` ends that`);
  }
}
