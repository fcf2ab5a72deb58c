// Decrypts a vault's file: with an unlock, else with the caller's credentials, else by asking.

import { TuckError } from "../base/mod.ts";
import type { Access } from "./access.ts";
import { Gatherer } from "./gather.ts";
import { Keyring, keyringOf } from "./keyring.ts";
import { placeOnDisk, readVault } from "./place.ts";
import { type OpenedFile, type SealedFile, snapshotOf } from "./sealed_file.ts";
import type { Snapshot } from "./types.ts";
import { renew, unlockGlobally } from "./unlock/granting.ts";
import { refTo, unlocksOf } from "./unlock/unlocks.ts";
import { openWithUnlock } from "./unlock/using.ts";

/** How {@linkcode unseal} differs from the usual. */
export interface UnsealOptions {
  /** Which unlocks count: any, only one that may write, or none. */
  readonly unlocks?: "any" | "writing" | "none";
  /** Asks for a passphrase though the caller named keys. */
  readonly askDespiteKeys?: boolean;
}

/** Reads and opens the file, for snapshot.ts. The person is told of a warning. */
export async function decryptSnapshot(
  access: Access,
  how: "asking" | "again" | "quietly",
): Promise<Snapshot | "locked" | "missing"> {
  const sealed = await readVault(access.path);
  if (!sealed) return "missing";
  using _ = access;
  const quietly = how === "quietly";
  const opened = how === "asking"
    ? await unseal(access, sealed)
    : await withUnlock(access, sealed, { quietly }) ??
      await keyringOf(access).tryOpen(sealed, quietly);
  return opened ? snapshotOf(await warnedOf(access, opened)) : "locked";
}

/** Opens the file. With an unlock, that may be a later version of it. */
export async function unseal(
  access: Access,
  sealed: SealedFile,
  { unlocks = "any", askDespiteKeys }: UnsealOptions = {},
): Promise<OpenedFile> {
  const [keyring, { person }] = [keyringOf(access), access.caller];
  const unlocked = async (): Promise<OpenedFile | undefined> =>
    unlocks === "none"
      ? undefined
      : await withUnlock(access, sealed, { toChange: unlocks === "writing" });
  const unasked = await unlocked() ?? await keyring.tryOpen(sealed, true);
  if (unasked) return unasked;

  const hasPassphrase = await keyring.givenPassphrase() !== undefined;
  const willAsk = sealed.to.kind === "keys"
    ? await keyring.hasKeyThatAsks()
    : !hasPassphrase && (askDespiteKeys || !keyring.hasSecretKeys);
  if (willAsk) {
    // A tuck that asked first, and kept this one waiting, may have unlocked the vault.
    const meanwhile = unlocks !== "none" && await person?.takeTurn() && await unlocked();
    if (meanwhile) return meanwhile;
    const opened = sealed.to.kind === "keys"
      ? await keyring.tryOpen(sealed)
      : await keyring.openByAsking(sealed, "Password: ");
    if (opened && await typingUnlocks(access)) await unlockAfterTyping(access, opened);
    if (opened) return opened;
  }
  // A key file that cannot be read is the first thing to put right.
  if (!hasPassphrase) await keyring.secretKeys();
  throw keyring.refusal(sealed);
}

/** What gathers the facts about this caller's vault. */
export async function gathererFor(access: Access): Promise<Gatherer> {
  const { path, caller } = access;
  return new Gatherer(
    await placeOnDisk(path, caller.stateFolder),
    keyringOf(access),
    caller.person,
  );
}

/** The file with its warning, if it has one, of which the person is told. */
export async function warnedOf(access: Access, opened: OpenedFile): Promise<OpenedFile> {
  const inspected = await inspect(access, opened);
  if (inspected.warning) access.caller.person?.note(`warning: ${inspected.warning}`);
  return inspected;
}

/** Keeps the caller's unlocks alive after a save. */
export async function renewUnlocks(access: Access, saved: OpenedFile): Promise<void> {
  for await (const unlock of unlocksOf(access.path, access.caller)) {
    await renew(unlock, saved, unlock.grant.secrets && await keyringOf(access).secretsOf(saved));
  }
}

/** Whether `line` answers the question that opening the vault with no unlock would ask. */
export async function isPassphrase({ path, caller }: Access, line: string): Promise<boolean> {
  const sealed = await readVault(path);
  if (!sealed || line === "") return false;
  try {
    if (sealed.to.kind === "passphrase") {
      if (caller.passphraseFile) return false;
      for await (const { grant } of unlocksOf(path, caller)) {
        if (grant.secrets) return line === grant.secrets.passphrase;
      }
      using keyring = new Keyring({ passphrase: line });
      return await keyring.tryOpen(sealed) !== undefined;
    }
    // Only a protected key is tried. A plugin would count the line as a wrong PIN.
    const { identityFiles } = caller;
    const keys = await new Keyring({ identityFiles, keyPassphrase: line }).secretKeys();
    return await Promise.any(keys.flatMap((key) => key.unlock?.().then(() => true) ?? []));
  } catch {
    return false;
  }
}

/** Whether an answer starts a global unlock. One that a script pipes in does not. */
export async function typingUnlocks({ caller }: Access): Promise<boolean> {
  return caller.unlockSeconds !== undefined && await caller.person?.interactive() === true;
}

/** A global unlock that is there already stays as it is: it may last longer, or allow changes. */
export async function unlockAfterTyping(access: Access, file: OpenedFile): Promise<void> {
  const { path: vaultPath, caller: holder } = access;
  for await (const { label, grant } of unlocksOf(vaultPath, holder)) {
    const stillOpens = grant.secrets || label.digest === await file.sealed.digest();
    if (label.scope === "global" && stillOpens) return;
  }
  try {
    const opened = await inspect(access, file);
    await unlockGlobally({ vaultPath, holder, opened, seconds: holder.unlockSeconds! });
  } catch (error) {
    // The vault is open, so the command goes on.
    const reason = error instanceof TuckError ? error.message : "it needs --allow-run";
    if (!(error instanceof TuckError || error instanceof Deno.errors.NotCapable)) throw error;
    holder.person?.note(`warning: TUCK_UNLOCK has no effect: ${reason}`);
  }
}

async function inspect(access: Access, opened: OpenedFile): Promise<OpenedFile> {
  return await (await gathererFor(access)).inspect(opened);
}

/** With `toChange`, only an unlock that may write will do, and the keyring takes what it holds. */
async function withUnlock(
  access: Access,
  sealed: SealedFile,
  { toChange, quietly }: { toChange?: boolean; quietly?: boolean },
): Promise<OpenedFile | undefined> {
  const [keyring, { person }] = [keyringOf(access), access.caller];
  const user = { keyring, person, quietly, inspect: inspect.bind(undefined, access) };
  for await (const unlock of unlocksOf(access.path, access.caller)) {
    const { secrets } = unlock.grant;
    if (toChange && !secrets) continue;
    if (toChange) await keyring.hold(secrets!);
    const opened = await openWithUnlock(unlock, sealed, user);
    if (opened) return { ...opened, unlock: refTo(unlock) };
  }
}
