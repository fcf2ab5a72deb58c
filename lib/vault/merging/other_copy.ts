import { WrongKeyError } from "../../base/mod.ts";
import type { Gatherer } from "../gather.ts";
import type { OpenedFile, SealedFile } from "../sealed_file.ts";

/**
 * Opens, by asking, a copy that the vault's own passphrase or keys did not.
 *
 * @param ours What the vault here is encrypted to. Without one, this is the first passphrase asked.
 * @param otherwise What else the person can do, for the hint.
 * @param unopened The file on disk, if the caller's keys do not open that either.
 */
export async function openOtherCopy(
  { keyring, person }: Gatherer,
  sealed: SealedFile,
  ours: "passphrase" | "keys" | undefined,
  otherwise?: string,
  unopened?: SealedFile,
): Promise<OpenedFile> {
  const refuse = (message: string, hint: string): WrongKeyError =>
    new WrongKeyError(message, { hint: otherwise ? `${hint}; ${otherwise}` : hint });
  if (sealed.to.kind === "keys" && !ours && unopened) {
    // The likeliest cause is the wrong key, so the error starts with the file on disk.
    const { message, hint } = keyring.refusal(unopened);
    throw refuse(
      `${message}; ${sealed.label} does not open either`,
      `${hint}; if your key was removed or never added, a member can \`tuck keys add\` it`,
    );
  }
  if (sealed.to.kind === "keys") {
    throw refuse(
      keyring.refusal(sealed).message,
      keyring.hasSecretKeys
        ? "if your key was replaced, give both with --identity; if it was removed or never added, a member can `tuck keys add` it"
        : `add --identity FILE${ours ? ", and give this vault's passphrase as before" : ""}`,
    );
  }
  const wrong = `wrong passphrase for ${sealed.label}`;
  if (!person) throw refuse(wrong, "open the vault with the passphrase of that copy");
  try {
    if (!ours && !await keyring.givenPassphrase()) {
      const opened = await keyring.openByAsking(sealed, "Password: ").catch(async (error) => {
        // A script may begin with a passphrase for a new vault, and give this one next.
        if (!(error instanceof WrongKeyError) || await person.interactive()) throw error;
      });
      if (opened) return opened;
    } else person.note(`${sealed.label} has ${ours === "passphrase" ? "another" : "a"} passphrase`);
    return await keyring.openByAsking(sealed, "Its password: ");
  } catch (error) {
    const isWrong = error instanceof WrongKeyError;
    if (!isWrong && !person.gaveNoAnswer(error)) throw error;
    throw refuse(
      isWrong ? wrong : `no passphrase was given for ${sealed.label}`,
      isWrong && await person.interactive()
        ? error.hint!
        : "give its passphrase on the next line of stdin, or run this once on a terminal, which asks for it",
    );
  }
}
