// A secret key that is encrypted with a passphrase of its own.

import { askWithRetries, WrongAnswer, WrongKeyError } from "../base/mod.ts";
import { asksOf, type Identity, type Stanza, unwrapFileKey } from "./age_file.ts";
import { KEY_PROMPT } from "./given_dialog.ts";
import type { KeyDialog, SecretKey } from "./key.ts";

/** How many protected keys use each dialog. With several, the person is told which one asks. */
const keyCounts = new WeakMap<KeyDialog, number>();

/** What is known of a protected key before its passphrase is given. */
export interface Protection {
  /** What messages call the key. */
  readonly label: string;
  /** Whether a file with these stanzas could be for it. */
  couldOpen(stanzas: readonly Stanza[]): boolean;
  /** Its public keys, if the file stores those unencrypted. */
  readonly publicKeys?: SecretKey["publicKeys"];
  /** Decrypts the key. Returns undefined if the passphrase is wrong. */
  open(passphrase: string): Promise<SecretKey | undefined>;
}

/** A key that asks for its passphrase when a file first needs it. */
export function protectedKey(protection: Protection, dialog?: KeyDialog): SecretKey {
  if (dialog) keyCounts.set(dialog, (keyCounts.get(dialog) ?? 0) + 1);
  let key: SecretKey | undefined;
  // Callers at the same time share one question. After a failure, the next caller asks again.
  let opening: Promise<SecretKey> | undefined;
  const open = async (): Promise<SecretKey> => {
    try {
      return key ??= await (opening ??= ask(protection, dialog));
    } finally {
      opening = undefined;
    }
  };
  return {
    identity: {
      async unwrapFileKey(stanzas, header) {
        if (!protection.couldOpen(stanzas)) return null;
        return await unwrapFileKey(header, [(await open()).identity]) ?? null;
      },
      get asks(): Identity["asks"] {
        if (key) return asksOf(key.identity);
        return protection.publicKeys ? "if-addressed" : "always";
      },
    },
    unlock: async () => await (await open()).unlock?.(),
    publicKeys: async (header) => await (key ?? protection).publicKeys?.(header) ?? [],
    unprotected: () => key?.unprotected(),
  };
}

async function ask({ label, open }: Protection, dialog?: KeyDialog): Promise<SecretKey> {
  if (!dialog) {
    throw new WrongKeyError(`${label} is protected by a passphrase`, {
      hint: "give it as keyPassphrase",
    });
  }
  const interactive = await dialog.interactive();
  if (interactive && keyCounts.get(dialog)! > 1) dialog.note(`trying the key in ${label}`);
  return await askWithRetries(() => interactive, async (complaint) => {
    for (const passphrase of await dialog.secret(KEY_PROMPT, complaint)) {
      const key = passphrase === "" ? undefined : await open(passphrase);
      dialog.signal?.throwIfAborted();
      if (key) return key;
    }
    const hint = dialog.wrongAnswerHint ??
      "it is the key's own passphrase; check Caps Lock and the keyboard layout";
    const error = new WrongKeyError(`wrong passphrase for ${label}`, { hint });
    return new WrongAnswer("wrong passphrase", error);
  });
}
