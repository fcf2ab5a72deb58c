// SSH keys as age uses them. A stanza carries a tag of its key, so a header shows whom it is for.

import { TuckError } from "../../base/mod.ts";
import type { Stanza } from "../age_file.ts";
import type { ParsedPublicKey, SecretKey } from "../key.ts";
import { UnsupportedKeyError } from "../key_lines.ts";
import type { SshAlgorithm, SshPair, SshPublic } from "./algorithm.ts";
import { sshEd25519 } from "./ed25519.ts";
import { sshRsa } from "./rsa.ts";
import { WireReader } from "./wire.ts";

const ALGORITHMS = new Map([["ssh-ed25519", sshEd25519], ["ssh-rsa", sshRsa]]);
const UNSUPPORTED: readonly (readonly [type: RegExp, description: string])[] = [
  [/-cert-v01@/, "an SSH certificate"],
  [/^sk-/, "an SSH key on a security key (sk-)"],
  [/^ecdsa-/, "an ECDSA key"],
  [/^ssh-dss$/, "a DSA key"],
];
const FILE_KEY_BYTES = 16;
/** Several times the line of the largest RSA key. */
const MAX_LINE_LENGTH = 16 * 1024;
const OPTIONS = /(?:[^\s"]|"(?:\\.|[^"\\])*")+/.source;
/** Each option that sshd takes in authorized_keys, except cert-authority. */
const USER_OPTION =
  /^(no-[\w-]+|permit\w+|\w+-(forwarding|required)|command|environment|expiry-time|from|principals|pty|restrict|tunnel|user-rc)$/i;
/** A line of authorized_keys: any options, the type, the key, and any comment. */
const LINE = new RegExp(
  `^(?!#)(?:(${OPTIONS})[ \\t]+)??((?:ssh|ecdsa|sk)-[\\w@.-]+)[ \\t]+(AAAA\\S+)(?:[ \\t]+(.*))?$`,
);

/** What reads keys of this type. It refuses the types that age cannot encrypt to. */
export function algorithmFor(type: string): SshAlgorithm {
  const algorithm = ALGORITHMS.get(type);
  if (algorithm) return algorithm;
  // The type is never quoted, since in a damaged key it could be any of the key's bytes.
  const kind = UNSUPPORTED.find(([pattern]) => pattern.test(type))?.[1];
  throw new UnsupportedKeyError(`age cannot encrypt to ${kind ?? "this type of key"}`, {
    hint: "of SSH keys it takes Ed25519 and RSA; `ssh-keygen -t ed25519` makes one",
  });
}

/** The key on a line of a `.pub` file or of authorized_keys, or undefined if there is none. */
export async function sshPublicKey(line: string): Promise<ParsedPublicKey | undefined> {
  const match = line.length <= MAX_LINE_LENGTH && LINE.exec(line);
  if (!match) return undefined;
  const [, options, type, base64, comment] = match;
  if (options !== undefined) checkIsPersons(options);
  try {
    const key = readPublic(Uint8Array.fromBase64(base64));
    return key.type === type ? await publicKeyOf(key, comment) : undefined;
  } catch (error) {
    if (error instanceof TuckError) throw error;
  }
}

/**
 * Refuses the key of a certificate authority, or a server's from known_hosts, which is no member's.
 */
function checkIsPersons(options: string): void {
  const names = options.replace(/"(?:\\.|[^"\\])*"/g, "").split(",").map((option) =>
    option.split("=")[0]
  );
  if (names.every((name) => USER_OPTION.test(name))) return;
  throw new UnsupportedKeyError("that is a certificate authority's or a server's key", {
    hint: "to let it open the vault all the same, remove what stands before ssh- on its line",
  });
}

/** A public key from its binary form. */
export function readPublic(blob: Uint8Array): SshPublic {
  const reader = new WireReader(blob);
  const key = algorithmFor(reader.text()).readPublic(reader);
  if (reader.atEnd) return key;
  throw new RangeError("too long");
}

/**
 * Tells by the tags whether a file is for this key. That needs no passphrase and no private half.
 */
export async function stanzaMatcher(key: SshPublic, comment?: string): Promise<
  Pick<SecretKey, "publicKeys"> & { isOwn(stanza: Stanza): boolean }
> {
  const [tag, publicKey] = await Promise.all([tagOf(key), publicKeyOf(key, comment)]);
  const isOwn = ({ args }: Stanza): boolean => args[0] === key.type && args[1] === tag;
  return {
    isOwn,
    publicKeys: (header) =>
      Promise.resolve(header?.stanzas.some(isOwn) === false ? [] : [publicKey]),
  };
}

/** The secret key for a pair. `text` is its key file, unencrypted. */
export async function sshSecretKey(
  pair: SshPair,
  text: string,
  comment?: string,
): Promise<SecretKey> {
  const { isOwn, publicKeys } = await stanzaMatcher(pair, comment);
  return {
    identity: {
      async unwrapFileKey(stanzas) {
        // A tag is short, so another key may have the same.
        for (const { args, body } of stanzas.filter(isOwn)) {
          const fileKey = await pair.unwrap({ args: args.slice(2), body }).catch(() => null);
          if (fileKey?.length === FILE_KEY_BYTES) return fileKey;
        }
        return null;
      },
    },
    publicKeys,
    unprotected: () => text,
  };
}

async function publicKeyOf(key: SshPublic, comment?: string): Promise<ParsedPublicKey> {
  const start = [key.type, await tagOf(key)];
  return {
    text: `${key.type} ${key.blob.toBase64()}`,
    comment: comment || undefined,
    stanzaType: key.type,
    postQuantum: false,
    recipient: () => ({
      async wrapFileKey(fileKey) {
        const { args, body } = await key.wrap(fileKey);
        return [{ args: [...start, ...args], body }];
      },
    }),
  };
}

/** The first four bytes of the key's hash. */
async function tagOf({ blob }: SshPublic): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", blob);
  return new Uint8Array(hash, 0, 4).toBase64({ omitPadding: true });
}
