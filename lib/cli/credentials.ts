// What opens a file or seals a new one, from flags or from the person.

import { readIdentities, readPassphraseFile, readRecipients, type Scrypt } from "../age/mod.ts";
import { TuckError, WrongKeyError } from "../base/mod.ts";
import { DEFAULT_WORK_FACTOR, Keyring, needsKey } from "../vault/keyring.ts";
import type { OpenedFile, SealedFile } from "../vault/sealed_file.ts";
import { atMostOne } from "./arguments.ts";
import type { Context } from "./context.ts";
import { identityPath } from "./environment.ts";
import { note } from "./output.ts";
import type { Flags } from "./table.ts";

const TRIES = 3;

/** A file, with the keyring that opened it. */
export interface Unsealed {
  keyring: Keyring;
  opened: OpenedFile;
}

/** The keyring that the flags give for `sealed` or for a new vault; nothing if one must ask. */
export async function keyringFromFlags(
  { flags, workFactor }: Context,
  sealed: SealedFile | undefined,
): Promise<Keyring | undefined> {
  if (!sealed) {
    atMostOne(flags, "passphrase-file", "identity");
    atMostOne(flags, "passphrase-file", "recipients-file");
  }
  const forKeys = sealed !== undefined && sealed.workFactor === undefined;
  if (flags["passphrase-file"] && !forKeys) {
    return new Keyring({
      passphrase: await readPassphraseFile(flags["passphrase-file"]),
      workFactor,
    });
  }
  if (identityPath(flags) || !sealed && flags["recipients-file"]) return await keysFrom(flags);
  if (forKeys) throw needsKey(sealed.label);
}

/** The keyring of the identity and recipients files. */
export async function keysFrom(flags: Flags): Promise<Keyring> {
  const [identity, recipients] = [identityPath(flags), flags["recipients-file"]];
  return new Keyring({
    identities: identity ? await readIdentities(identity) : [],
    recipients: recipients ? await readRecipients(recipients) : [],
  });
}

/** Opens a file with a keyring, showing a sign of life. */
async function openWith(
  context: Context,
  sealed: SealedFile,
  keyring: Keyring,
  scrypt: Scrypt,
): Promise<Unsealed> {
  return { keyring, opened: await context.wait("Unlocking", sealed.open(keyring, scrypt)) };
}

/** Opens a file by asking for its passphrase: three times on a terminal, once on a pipe. */
export async function openByAsking(
  context: Context,
  sealed: SealedFile,
  scrypt: Scrypt,
  prompt = "Password: ",
): Promise<Unsealed> {
  if (sealed.workFactor === undefined) throw needsKey(sealed.label);
  const { askPassphrase } = await getReadyToAsk(context, scrypt, sealed.workFactor);
  for (let attempt = 1;; attempt++) {
    const keyring = new Keyring({ passphrase: await askPassphrase(context, prompt) });
    try {
      return await openWith(context, sealed, keyring, scrypt);
    } catch (error) {
      const { interactive } = await context.terminal();
      if (!(error instanceof WrongKeyError) || !interactive || attempt === TRIES) throw error;
      note("wrong passphrase; try again");
    }
  }
}

/** Opens a file as the flags say, or else by asking. */
export async function unseal(
  context: Context,
  sealed: SealedFile,
  scrypt: Scrypt,
): Promise<Unsealed> {
  const keyring = await keyringFromFlags(context, sealed);
  return await (keyring
    ? openWith(context, sealed, keyring, scrypt)
    : openByAsking(context, sealed, scrypt));
}

/** Asks for a new passphrase. */
export async function newPassphrase(
  context: Context,
  scrypt: Scrypt,
  prompt: string,
  workFactor: number = context.workFactor ?? DEFAULT_WORK_FACTOR,
): Promise<Keyring> {
  const { askPassphrase } = await getReadyToAsk(context, scrypt, workFactor);
  return new Keyring({ passphrase: await askPassphrase(context, prompt, true), workFactor });
}

/** Refuses a recipients file that a save would ignore, leaving its keys locked out unawares. */
export function checkRecipientsApply({ flags }: Context, sealed: SealedFile | undefined): void {
  if (!flags["recipients-file"] || sealed?.workFactor === undefined) return;
  throw new TuckError(`${sealed.label} is encrypted to a passphrase, so it takes no recipients`, {
    hint: "`tuck passwd -R FILE` moves it to keys",
  });
}

async function getReadyToAsk(
  context: Context,
  scrypt: Scrypt,
  workFactor: number,
): Promise<typeof import("./questions.ts")> {
  if ((await context.terminal()).interactive) await scrypt.warm(workFactor);
  return await import("./questions.ts");
}
