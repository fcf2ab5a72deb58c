// Opens a vault for changes: finds the file, gets past its lock, and makes the writer.

import { TuckError, WrongKeyError } from "../base/mod.ts";
import type { Encryption } from "../trust/mod.ts";
import { type Access, noVault } from "./access.ts";
import { realPlace } from "./disk/safe_save.ts";
import { DEFAULT_WORK_FACTOR, type Keyring, keyringOf } from "./keyring.ts";
import { readVault } from "./place.ts";
import type { OpenedFile, SealedFile } from "./sealed_file.ts";
import type { WritableVault } from "./types.ts";
import { unlocksOf } from "./unlock/unlocks.ts";
import { gathererFor, renewUnlocks, typingUnlocks, unlockAfterTyping, unseal } from "./unseal.ts";
import { VaultWriter, type WriterStart } from "./writer.ts";

export { wasMoved } from "./writer.ts";

/** How {@linkcode openToChange} differs from the usual. */
export interface ChangeOptions {
  /** Refuses a missing vault, as one that lacks this entry. */
  readonly entry?: string;
  /** Is called before a vault that is not there yet asks for its passphrase. */
  readonly onNew?: () => Promise<void>;
  /** What asks for that passphrase. */
  readonly newPrompt?: string;
  /** Another copy is to be merged, which may have other keys and decide whom the save goes to. */
  readonly takesCopy?: boolean;
  /** The vault stays open for long, so no memory is warmed and no key is derived ahead. */
  readonly staysOpen?: boolean;
}

/** What the vault is encrypted to; nothing if there is no vault. It asks nothing. */
export async function kindOf({ path }: Access): Promise<"passphrase" | "keys" | undefined> {
  return (await readVault(path))?.to.kind;
}

/** Refuses a list of public keys that a save would ignore, leaving them locked out unawares. */
export async function checkListApplies(access: Access): Promise<void> {
  if (!access.caller.recipientsFile || await kindOf(access) !== "passphrase") return;
  throw new TuckError(`${access.path} is encrypted to a passphrase, so it takes no recipients`, {
    hint: "`tuck passwd -R FILE` moves it to keys",
  });
}

/**
 * The vault, to change. A missing one is created by the first save. With a person there, the key for
 * that save is derived from here on, while they type.
 */
export async function openToChange(
  access: Access,
  options: ChangeOptions = {},
): Promise<WritableVault> {
  const { entry, takesCopy } = options;
  const sealed = await readVault(access.path);
  if (!sealed && entry !== undefined) throw noVault(access.path, entry);
  await checkListApplies(access);
  if (!sealed) await options.onNew?.();
  const derivesAhead = access.caller.person !== undefined && !options.staysOpen;
  const opened = await unsealToChange(access, sealed, derivesAhead, takesCopy);
  const start = opened ? { opened } : await chooseEncryption(access, options.newPrompt);
  const writer = await writerFor(access, start);
  await (derivesAhead && !takesCopy ? writer.prepare() : writer.inspect());
  return writer;
}

/** The vault, for a sync or a change of members. A missing one can only come from the remote. */
export async function openToRewrite(access: Access): Promise<WritableVault> {
  const opened = await unsealToChange(access, await readVault(access.path), true, true);
  const writer = await writerFor(access, { opened });
  await writer.inspect();
  return writer;
}

/** As {@linkcode openToRewrite}, though a file that does not open may be one for a sync to replace. */
export async function openToSync(access: Access): Promise<WritableVault> {
  try {
    return await openToRewrite(access);
  } catch (error) {
    if (!(error instanceof WrongKeyError)) throw error;
    const [sealed, gatherer] = [(await readVault(access.path))!, await gathererFor(access)];
    const { known } = await gatherer.memory(undefined);
    if (!await gatherer.place.clone?.isPushed(sealed.bytes)) throw error;
    // The remote has had this very file, so replacing it loses nothing. It may be from before the
    // caller's key was added, or be a forgery that `git pull` brought.
    if (sealed.to.kind === "keys" && error.message === gatherer.keyring.refusal(sealed).message) {
      return await writerFor(access, { replaceable: sealed });
    }
    if (known.files.includes(await sealed.digest())) throw error;
    throw new WrongKeyError(error.message, {
      hint: `${error.hint}; if \`git pull\` brought this file, move it aside and sync again`,
    });
  }
}

/** A writer that keeps the caller's unlocks alive. `startsUnlock` makes its first save begin one. */
export async function writerFor(
  access: Access,
  { startsUnlock, ...start }: WriterStart & { startsUnlock?: boolean },
): Promise<VaultWriter> {
  // A key that `age -p` protects is an age file too, and a save would spoil it.
  const [own, ...keyFiles] = await Promise.all(
    [access.path, ...access.caller.identityFiles ?? []].map(realPlace),
  );
  if (keyFiles.includes(own)) {
    throw new TuckError(`${access.path} is your key, and no vault`, {
      hint: "check --vault and TUCK_VAULT",
    });
  }
  return new VaultWriter(await gathererFor(access), start, async (saved, isFirst) => {
    await renewUnlocks(access, saved);
    if (isFirst && startsUnlock) await unlockAfterTyping(access, saved);
  });
}

async function unsealToChange(
  access: Access,
  sealed: SealedFile | undefined,
  derivesAhead: boolean,
  askDespiteKeys?: boolean,
): Promise<OpenedFile | undefined> {
  const keyring = keyringOf(access);
  if (!sealed) return void await holdSecrets(access, keyring);
  // Opening and saving are two derivations, and the second can have the first one's memory.
  if (derivesAhead && sealed.to.kind === "passphrase") await keyring.warm(sealed.to.workFactor);
  return await unseal(access, sealed, { unlocks: "writing", askDespiteKeys });
}

/** Gives the keyring what an unlock that may write holds, for a vault that is not on disk. */
async function holdSecrets({ path, caller }: Access, keyring: Keyring): Promise<void> {
  for await (const { grant } of unlocksOf(path, caller)) {
    if (grant.secrets) return await keyring.hold(grant.secrets);
  }
}

/** What a new vault is encrypted to, and whether the person's typing it begins an unlock. */
async function chooseEncryption(
  access: Access,
  prompt = "Password: ",
): Promise<{ ifNew: Encryption; startsUnlock?: boolean }> {
  const keyring = keyringOf(access);
  const workFactor = keyring.workFactor ?? DEFAULT_WORK_FACTOR;
  const passphrase = await keyring.givenPassphrase();
  if (passphrase) return { ifNew: { kind: "passphrase", passphrase, workFactor } };
  if (keyring.hasSecretKeys || keyring.hasListed) return { ifNew: await keyring.toAllKeys() };
  const ifNew = await keyring.choosePassphrase(prompt, workFactor);
  return { ifNew, startsUnlock: await typingUnlocks(access) };
}
