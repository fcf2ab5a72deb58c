import { counted } from "../base/mod.ts";
import { accessOf, type Context, note, UsageError } from "../context/mod.ts";
import { noVault } from "../vault/access.ts";
import { changeKeys, kindOf } from "../vault/mod.ts";

/** `tuck passwd`. */
export async function run(context: Context): Promise<void> {
  const { to, identity, "recipients-file": list } = context.flags;
  if (to !== undefined && to !== "passphrase" && to !== "keys") {
    throw new UsageError("--to takes passphrase or keys");
  }
  if (to === "passphrase" && list) {
    throw new UsageError("a vault with a passphrase has no recipients", {
      hint: "leave out either --to passphrase or --recipients-file",
    });
  }
  const access = accessOf(context);
  const old = await kindOf(access);
  if (!old) throw noVault(access.path);
  // Without --to, only the flag counts: a TUCK_IDENTITY that is meant for another vault must not
  // take this one's passphrase away.
  const toOwnKeys = to === "keys" && !list ||
    to !== "passphrase" && old === "passphrase" && identity !== undefined;
  if (toOwnKeys && !access.caller.identityFiles?.length) {
    throw new UsageError("--to keys needs the keys", {
      hint: "name yours with --identity FILE, or public ones with --recipients-file FILE",
    });
  }
  if (list && !toOwnKeys) {
    note("only the secret keys for the listed public keys will open the vault");
  }
  const keyCount = await changeKeys(access, toOwnKeys);
  note(
    `the vault is now encrypted to ${keyCount ? counted(keyCount, "key") : "the new passphrase"}`,
  );
  note(`older copies of it, as in git, still open with the old ${old}`);
}
