import { commandLine } from "../base/mod.ts";
import { type Context, note } from "../context/mod.ts";
import { stateFolder } from "../vault/system.ts";
import { lock } from "../vault/unlock/lock.ts";

/** `tuck lock`. It reads no other setting, so that a mistake in one cannot keep a vault open. */
export async function run({ vaultPath }: Context): Promise<void> {
  const { isKnownVault, isMarked, stillUnlocked } = await lock(vaultPath, stateFolder());
  const isUnsure = !isMarked &&
    await Deno.stat(vaultPath).then(({ isFile }) => isFile, () => false);
  if (!isKnownVault) note(`there is no vault at ${vaultPath}; check --vault and TUCK_VAULT`);
  else if (!isUnsure) note("locked");
  else {
    note("warning: ended the unlocks that this shell can see, but could not tell any others");
    note("hint: make the state folder writable, or set XDG_STATE_HOME, and lock again");
  }
  for (const path of stillUnlocked) {
    note(`another vault is still unlocked; \`${commandLine("lock --vault", path)}\` ends that`);
  }
}
