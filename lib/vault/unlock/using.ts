// Decrypts the vault with what an unlock holds, where the unlock's copy does not serve: for a
// change, for a large vault, or after a save that did not renew the unlock.

import { DamagedVaultError, fileHolds } from "../../base/mod.ts";
import { lockFolderOf } from "../disk/folder_lock.ts";
import type { Keyring } from "../keyring.ts";
import type { Person } from "../person.ts";
import { type OpenedFile, SealedFile } from "../sealed_file.ts";
import { renew } from "./granting.ts";
import { endUnlock } from "./store.ts";
import { openUnlock, type Unlock } from "./unlocks.ts";

/** Who is using an unlock. */
export interface UnlockUser {
  readonly keyring: Keyring;
  readonly person?: Person;
  /** Asks nothing, and so cannot tell that an unlock is of no more use. */
  readonly quietly?: boolean;
  /** Gives a file its warning, if it has one. */
  inspect(opened: OpenedFile): Promise<OpenedFile>;
}

/**
 * Opens `sealed`, or the version that has replaced it meanwhile. An unlock that cannot open the
 * vault any more is ended, and the person is told.
 */
export async function openWithUnlock(
  unlock: Unlock,
  sealed: SealedFile,
  user: UnlockUser,
): Promise<OpenedFile | undefined> {
  const opened = await openWithFileKey(unlock, sealed);
  if (opened) return opened;
  const settled = await afterAnySave(unlock, sealed);
  if (!settled) return undefined;
  return await openWithFileKey(...settled) ??
    await openOtherVersion(...settled, user);
}

/**
 * The unlock and the vault at a moment when nobody is saving. A save replaces the vault and then
 * renews the unlock, both under the folder's lock, and a read in between must not take the unlock
 * for stale.
 */
async function afterAnySave(
  { path, token, label }: Unlock,
  sealed: SealedFile,
): Promise<[Unlock, SealedFile] | undefined> {
  using _ = await lockFolderOf(label.place).catch(() => undefined);
  const unlock = await openUnlock(path, token);
  const isSame = await fileHolds(label.place, sealed.bytes);
  const latest = isSame ? sealed : (await SealedFile.read(label.place))?.named(sealed.label);
  return unlock && latest && [unlock, latest];
}

async function openWithFileKey(
  { grant: { fileKey, secrets } }: Unlock,
  sealed: SealedFile,
): Promise<OpenedFile | undefined> {
  try {
    const opened = await sealed.openWithFileKey(Uint8Array.fromHex(fileKey!));
    return { ...opened, passphrase: secrets?.passphrase };
  } catch (error) {
    // Another save has another key. Real damage shows again once the passphrase is known.
    if (!(error instanceof DamagedVaultError)) throw error;
  }
}

async function openOtherVersion(
  unlock: Unlock,
  sealed: SealedFile,
  { keyring, person, quietly, inspect }: UnlockUser,
): Promise<OpenedFile | undefined> {
  const { secrets } = unlock.grant;
  if (secrets) {
    await keyring.hold(secrets);
    const opened = await keyring.tryOpen(sealed, quietly);
    if (opened) {
      await renew(unlock, await inspect(opened), await keyring.secretsOf(opened)).catch(() => {});
      return opened;
    }
    await keyring.hold({});
  }
  if (quietly) return undefined;
  await endUnlock(unlock).catch(() => {});
  const how = secrets ? "has another passphrase or other keys now" : "was changed from elsewhere";
  const whose = unlock.label.scope === "global" ? "the global" : "this shell's";
  person?.note(`${sealed.label} ${how}, which ended ${whose} unlock`);
}
