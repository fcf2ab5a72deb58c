import { commandLine } from "../base/mod.ts";
import { type Context, note } from "../context/mod.ts";
import { VaultOpener } from "../vault/opener.ts";
import { stateFolder } from "../vault/system.ts";

/** `tuck lock`. It reads no other setting, so that a mistake in one cannot keep a vault open. */
export async function run({ vaultPath }: Context): Promise<void> {
  using vault = new VaultOpener(vaultPath, { stateFolder: stateFolder() });
  const { isKnownVault, stillUnlocked } = await vault.lock();
  note(isKnownVault ? "locked" : `there is no vault at ${vaultPath}; check --vault and TUCK_VAULT`);
  for (const path of stillUnlocked) {
    note(`another vault is still unlocked; \`${commandLine("lock --vault", path)}\` ends that`);
  }
}
