// age's ssh-rsa stanza: RSA-OAEP with SHA-256.

import { TuckError } from "../../base/mod.ts";
import type { SshAlgorithm, SshPair, SshPublic } from "./algorithm.ts";
import { bytesOf, integerOf, wire } from "./wire.ts";

const TYPE = "ssh-rsa";
const OAEP = {
  name: "RSA-OAEP",
  hash: "SHA-256",
  label: new TextEncoder().encode("age-encryption.org/v1/ssh-rsa"),
};
/** age's least, and OpenSSH's most. */
const [LEAST_BITS, MOST_BITS] = [2048, 16384];

/** RSA keys. */
export const sshRsa: SshAlgorithm = {
  readPublic: (reader) => publicHalf(reader.integer(), reader.integer()),
  readPair(reader) {
    const [n, e, d, qi, p, q] = Array.from({ length: 6 }, () => reader.integer());
    return pairOf(jwkOf({ n, e, d, p, q, qi, dp: d % (p - 1n), dq: d % (q - 1n) }));
  },
  pairOf,
};

function publicHalf(e: bigint, n: bigint): SshPublic {
  if (n % 2n === 0n || e % 2n === 0n || e < 3n || e >= 2n ** 31n) throw new RangeError("not a key");
  const bits = n.toString(2).length;
  if (Math.ceil(bits / 8) < LEAST_BITS / 8 || bits > MOST_BITS) {
    throw new TuckError(
      `an RSA key needs ${LEAST_BITS} to ${MOST_BITS} bits, and this has ${bits}`,
      {
        hint: "`ssh-keygen -t ed25519` or `age-keygen` makes a key that works",
      },
    );
  }
  return {
    type: TYPE,
    blob: wire(TYPE, e, n),
    async wrap(fileKey) {
      const key = await crypto.subtle.importKey("jwk", jwkOf({ n, e }), OAEP, false, ["encrypt"]);
      const body = new Uint8Array(await crypto.subtle.encrypt(OAEP, key, fileKey.slice()));
      return { args: [], body };
    },
  };
}

async function pairOf(jwk: JsonWebKey): Promise<SshPair> {
  const [e, n] = [jwk.e!, jwk.n!]
    .map((text) => integerOf(Uint8Array.fromBase64(text, { alphabet: "base64url" })));
  const half = publicHalf(e, n);
  const key = await crypto.subtle.importKey("jwk", jwk, OAEP, false, ["decrypt"]);
  const pair: SshPair = {
    ...half,
    async unwrap({ args, body }) {
      if (args.length > 0) throw new RangeError("malformed");
      return new Uint8Array(await crypto.subtle.decrypt(OAEP, key, body.slice()));
    },
  };
  // The runtime imports numbers that do not fit together, and a vault made with those is lost.
  await pair.unwrap(await pair.wrap(new Uint8Array(16)));
  return pair;
}

function jwkOf(numbers: Record<string, bigint>): JsonWebKey {
  const encoded = Object.entries(numbers).map(([name, number]) => [
    name,
    bytesOf(number).toBase64({ alphabet: "base64url", omitPadding: true }),
  ]);
  return { kty: "RSA", ...Object.fromEntries(encoded) };
}
