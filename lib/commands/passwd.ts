import { counted } from "../base/mod.ts";
import { type Context, note, opener } from "../context/mod.ts";

/** `tuck passwd`. */
export async function run(context: Context): Promise<void> {
  const { identity, "recipients-file": list } = context.flags;
  const vault = opener(context);
  await vault.mustExist();
  const old = await vault.kind();
  // Only the flag: a TUCK_IDENTITY meant for another vault must not take this one's passphrase away.
  const toOwnKeys = old === "passphrase" && identity !== undefined;
  if (list && !toOwnKeys) note(`only the secret keys for ${list} will open the vault`);
  const keyCount = await vault.rekey(toOwnKeys);
  note(
    `the vault is now encrypted to ${keyCount ? counted(keyCount, "key") : "the new passphrase"}`,
  );
  note(`older copies of it, as in git, still open with the old ${old}`);
}
