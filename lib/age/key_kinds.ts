// Recognises each kind of key. The code for SSH keys, plugins and encrypted key files is loaded
// only when one turns up, to keep start-up fast.

import { TuckError } from "../base/mod.ts";
import type { KeyDialog, ParsedPublicKey, SecretKey } from "./key.ts";
import { keyLines, NoKeyError } from "./key_lines.ts";
import { nativePublicKey, nativeSecretKey } from "./native_key.ts";

const SSH_PUBLIC = /(^|\s)(ssh|ecdsa|sk)-\S+\s+AAAA/;
const PEM_SECRET = /^\s*-----BEGIN [A-Z ]*PRIVATE KEY-----/m;
/** In a PEM file: an age key, or a second PEM key. */
const SECOND_KEY = /^\s*AGE-|PRIVATE KEY-----[^]*-----BEGIN .*PRIVATE KEY/m;
const ENCRYPTED = /^\s*(-----BEGIN AGE ENCRYPTED FILE-----|age-encryption\.org\/)/;

/**
 * The public key on one line, or undefined if the line is no key. No plugin is run.
 *
 * @throws {TuckError} if it is a key, but of a kind that age cannot encrypt to.
 */
export async function parsePublicKey(line: string): Promise<ParsedPublicKey | undefined> {
  line = line.trim();
  if (SSH_PUBLIC.test(line)) return (await import("./ssh/key.ts")).sshPublicKey(line);
  if (!line.startsWith("age1")) return undefined;
  return nativePublicKey(line) ?? (await import("./plugin/key.ts")).pluginPublicKey(line);
}

/** One secret key, on one line or as the whole text of its file. Undefined if it is no key. */
export async function parseSecretKey(
  text: string,
  dialog?: KeyDialog,
): Promise<SecretKey | undefined> {
  try {
    return await asOneKey(await secretKeysIn(text, "the identity", dialog));
  } catch (error) {
    if (!(error instanceof NoKeyError)) throw error;
  }
}

/** The secret keys in a file's text, or in its bytes if it is binary. Errors call it `label`. */
export async function secretKeysIn(
  content: string | Uint8Array,
  label: string,
  dialog?: KeyDialog,
): Promise<SecretKey[]> {
  if (typeof content !== "string" || ENCRYPTED.test(content)) {
    const { encryptedKeyFile } = await import("./encrypted_key_file.ts");
    const parse = async (text: string): Promise<SecretKey> =>
      await asOneKey(await secretKeysIn(text, `${label} (decrypted)`, dialog));
    return [await encryptedKeyFile(content, label, parse, dialog)];
  }
  if (PEM_SECRET.test(content)) {
    if (SECOND_KEY.test(content)) {
      throw new TuckError(`${label} holds an SSH key and another key`, {
        hint: "an SSH key needs a file of its own; --identity may be repeated",
      });
    }
    return [await (await import("./ssh/key_file.ts")).sshKeyFile(content, label, dialog)];
  }
  return await keyLines(content, label, "secret", async (line, comments) => {
    if (!line.startsWith("AGE-PLUGIN-")) return nativeSecretKey(line);
    return (await import("./plugin/key.ts")).pluginSecretKey(line, comments, dialog);
  });
}

async function asOneKey(keys: SecretKey[]): Promise<SecretKey> {
  return keys.length === 1 ? keys[0] : (await import("./key_set.ts")).keySet(keys);
}
