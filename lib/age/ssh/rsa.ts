// age's ssh-rsa stanza: RSA-OAEP with SHA-256.

import { UnsupportedKeyError } from "../key_lines.ts";
import type { SshAlgorithm, SshPair, SshPublic } from "./algorithm.ts";
import { encodeWire, fromBigEndian, toBigEndian } from "./wire.ts";

const TYPE = "ssh-rsa";
const OAEP = {
  name: "RSA-OAEP",
  hash: "SHA-256",
  label: new TextEncoder().encode("age-encryption.org/v1/ssh-rsa"),
};
/** The smallest key that age takes, and the largest that OpenSSH makes. */
const [MIN_BITS, MAX_BITS] = [2048, 16384];
/** The runtime refuses a larger public key, though it decrypts with a private key of any size. */
const MAX_WEB_CRYPTO_BITS = 4096;

/** RSA keys. */
export const sshRsa: SshAlgorithm = {
  readPublic: (reader) => publicHalf(reader.integer(), reader.integer()),
  readPair(reader) {
    const [n, e, d, qi, p, q] = Array.from({ length: 6 }, () => reader.integer());
    return pairFromJwk(jwkOf({ n, e, d, p, q, qi, dp: d % (p - 1n), dq: d % (q - 1n) }));
  },
  pairFromJwk,
};

function publicHalf(e: bigint, n: bigint): SshPublic {
  const isValidExponent = e % 2n === 1n && e >= 3n && e < 2n ** 31n;
  if (n % 2n === 0n || !isValidExponent) throw new RangeError("not a key");
  const bits = n.toString(2).length;
  if (Math.ceil(bits / 8) < MIN_BITS / 8 || bits > MAX_BITS) {
    throw new UnsupportedKeyError(
      `an RSA key needs ${MIN_BITS} to ${MAX_BITS} bits, and this has ${bits}`,
      {
        hint: "`ssh-keygen -t ed25519` or `age-keygen` makes a key that works",
      },
    );
  }
  return {
    type: TYPE,
    blob: encodeWire(TYPE, e, n),
    async wrap(fileKey) {
      if (bits > MAX_WEB_CRYPTO_BITS) {
        return { args: [], body: await wrapForLargeKey(fileKey, e, n) };
      }
      const key = await crypto.subtle.importKey("jwk", jwkOf({ n, e }), OAEP, false, ["encrypt"]);
      const body = new Uint8Array(await crypto.subtle.encrypt(OAEP, key, fileKey.slice()));
      return { args: [], body };
    },
  };
}

async function wrapForLargeKey(fileKey: Uint8Array, e: bigint, n: bigint): Promise<Uint8Array> {
  const rsa = await import("npm:micro-rsa-dsa-dh@0.2.3/rsa.js");
  const { sha256 } = await import("../../base/sha256.ts");
  return rsa.OAEP(sha256, rsa.mgf1(sha256), OAEP.label).encrypt({ e, n }, fileKey);
}

async function pairFromJwk(jwk: JsonWebKey): Promise<SshPair> {
  const [e, n] = [jwk.e!, jwk.n!]
    .map((text) => fromBigEndian(Uint8Array.fromBase64(text, { alphabet: "base64url" })));
  const half = publicHalf(e, n);
  const key = await crypto.subtle.importKey("jwk", jwk, OAEP, false, ["decrypt"]);
  const pair: SshPair = {
    ...half,
    async unwrap({ args, body }) {
      if (args.length > 0) throw new RangeError("malformed");
      return new Uint8Array(await crypto.subtle.decrypt(OAEP, key, body.slice()));
    },
  };
  // The runtime accepts a damaged key whose numbers do not fit together, and a vault encrypted to
  // it could never be opened. So try the key once.
  await pair.unwrap(await pair.wrap(new Uint8Array(16)));
  return pair;
}

function jwkOf(numbers: Record<string, bigint>): JsonWebKey {
  const encoded = Object.entries(numbers).map(([name, number]) => [
    name,
    toBigEndian(number).toBase64({ alphabet: "base64url", omitPadding: true }),
  ]);
  return { kty: "RSA", ...Object.fromEntries(encoded) };
}
