// Files of one key a line. An error gives the line's number, never its content.

import { TuckError } from "../base/mod.ts";

/** Text that is not a key of any kind. */
export class NoKeyError extends TuckError {}

/** A valid SSH key of a kind or size that age cannot encrypt to. */
export class UnsupportedKeyError extends TuckError {}

const DESCRIPTIONS = {
  secret: "age secret key or SSH private key",
  public: "age public key or SSH public key",
};

/**
 * The keys in `text`. `parse` gets each line, and the comments since the key before it. With
 * `warn`, an unsupported key is skipped, as age does, unless that leaves no key at all.
 */
export async function keyLines<Key>(
  text: string,
  label: string,
  expected: keyof typeof DESCRIPTIONS,
  parse: (line: string, comments: readonly string[]) => Promise<Key | undefined>,
  warn?: (warning: string) => void,
): Promise<Key[]> {
  const skipped: TuckError[] = [];
  const keys: Key[] = [];
  const comments: string[] = [];
  for (const [index, raw] of text.split(/\r\n|\r|\n/).entries()) {
    const line = raw.trim();
    if (line.startsWith("#")) comments.push(line);
    if (line === "" || line.startsWith("#")) continue;
    const place = `${label}, line ${index + 1}`;
    const key = await parse(line, comments.splice(0)).catch((error: unknown) => {
      if (!(error instanceof TuckError)) throw error;
      const placed = new TuckError(`${place}: ${error.message}`, { hint: error.hint });
      if (!warn || !(error instanceof UnsupportedKeyError)) throw placed;
      skipped.push(placed);
      return null;
    });
    if (key === null) continue;
    if (key === undefined) {
      throw new NoKeyError(`${place}: not an ${DESCRIPTIONS[expected]}`, {
        hint: hintFor(line, expected),
      });
    }
    keys.push(key);
  }
  if (keys.length > 0) {
    for (const { message } of skipped) warn?.(`warning: ${message}; that key is skipped`);
    return keys;
  }
  throw skipped[0] ?? new NoKeyError(`${label} holds no ${DESCRIPTIONS[expected]}`, {
    hint: hintFor("", expected),
  });
}

/** A guess at why a line is not the expected kind of key. */
function hintFor(line: string, expected: keyof typeof DESCRIPTIONS): string {
  const isSecret = /^(AGE-(SECRET-KEY|PLUGIN)-|-----BEGIN .*(PRIVATE KEY|AGE ENC))/.test(line);
  const isPublic = /^(age1|(ssh|ecdsa|sk)-)/.test(line);
  if (expected === "secret" ? isSecret : isPublic) {
    return "it is cut short, or a character is wrong";
  }
  if (expected === "secret" && /^age-secret-key-/i.test(line)) {
    return "a secret key is all in capitals";
  }
  if (isPublic) return "that is a public key; name the secret one, which for SSH has no .pub";
  if (isSecret) return "that is a secret key; give its .pub file, or what `age-keygen -y` prints";
  if (/^(PuTTY-User-Key-File|---- BEGIN SSH2)/.test(line)) {
    return "convert it to OpenSSH's format, with PuTTYgen or `ssh-keygen -i -f FILE`";
  }
  return "`age-keygen -o FILE` writes a secret key, and `age-keygen -y FILE` prints its public key";
}
