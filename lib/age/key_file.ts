import { fileError, MAX_FIELD_BYTES, readFile, TuckError } from "../base/mod.ts";
import type { KeyDialog, PublicKey, SecretKey } from "./key.ts";
import { parsePublicKey, parseSecretKey } from "./key_kinds.ts";

/** The secret keys in a file such as `age-keygen` writes. */
export function readIdentities(path: string, dialog?: KeyDialog): Promise<SecretKey[]> {
  return readKeys(path, (line) => parseSecretKey(line, dialog), "secret key (AGE-SECRET-KEY-…)");
}

/** The public keys in a file, one a line. */
export function readRecipients(path: string): Promise<PublicKey[]> {
  return readKeys(path, parsePublicKey, "public key (age1…)");
}

/** The first line of a file, less its line end and nothing else. */
export async function readPassphraseFile(path: string): Promise<string> {
  const [line] = (await readText(path)).split(/\r?\n/, 1);
  if (line !== "") return line;
  throw new TuckError(`the passphrase in ${path} is empty`, { hint: "its first line counts" });
}

async function readKeys<Key>(
  path: string,
  parse: (line: string) => Promise<Key | undefined>,
  kind: string,
): Promise<Key[]> {
  const keys: Key[] = [];
  for (const [index, raw] of (await readText(path)).split(/\r\n|\r|\n/).entries()) {
    const line = raw.trim();
    if (line === "" || line.startsWith("#")) continue;
    const key = await parse(line);
    if (key === undefined) {
      throw new TuckError(`${path}, line ${index + 1}: not an age ${kind}`, {
        hint: explain(line),
      });
    }
    keys.push(key);
  }
  if (keys.length > 0) return keys;
  throw new TuckError(`${path} holds no age ${kind}`, { hint: explain("") });
}

function explain(line: string): string {
  if (/^(ssh-|-----BEGIN .*PRIVATE KEY|AGE-PLUGIN-)/.test(line)) {
    return "tuck supports neither SSH keys nor plugins; `age-keygen` makes a key";
  }
  if (/^(-----BEGIN AGE|age-encryption\.org)/.test(line)) {
    return "the file is encrypted; try --identity <(age -d FILE)";
  }
  return "`age-keygen -o FILE` writes a secret key, and `age-keygen -y FILE` prints its public key";
}

/** Text as editors and shells save it: UTF-8, or what a byte-order mark says. */
async function readText(path: string): Promise<string> {
  const bytes = await readFile(path, MAX_FIELD_BYTES).catch((error: unknown) => {
    throw fileError(`cannot read ${path}`, error);
  });
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.subarray(0, 2).toHex()] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new TuckError(`${path} is not UTF-8 text`, {
      hint: explain(new TextDecoder().decode(bytes.subarray(0, 32))),
    });
  }
}
