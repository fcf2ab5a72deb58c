// age's ssh-ed25519 stanza: X25519 with the key's Montgomery form, bound to the SSH key by a tweak.

// The version that age-encryption has already loaded.
import { ed25519, x25519 } from "npm:@noble/curves@2.0.1/ed25519.js";
import { concat } from "../../base/mod.ts";
import type { SshAlgorithm, SshPair, SshPublic } from "./algorithm.ts";
import { encodeWire } from "./wire.ts";

const TYPE = "ssh-ed25519";
const LABEL = new TextEncoder().encode("age-encryption.org/v1/ssh-ed25519");
const SEED_BYTES = 32;
/** The nonce is zero, since each key wraps one file key. */
const CIPHER = { name: "ChaCha20-Poly1305", iv: new Uint8Array(12) };

/** Ed25519 keys. */
export const sshEd25519: SshAlgorithm = {
  readPublic: (reader) => publicHalf(reader.bytes()),
  readPair(reader) {
    reader.bytes(); // The public half, which the seed gives too.
    return pair(reader.bytes().subarray(0, SEED_BYTES));
  },
  pairFromJwk: ({ d }) => pair(Uint8Array.fromBase64(d!, { alphabet: "base64url" })),
};

function publicHalf(point: Uint8Array): SshPublic {
  if (ed25519.Point.fromBytes(point).isSmallOrder()) throw new RangeError("not a key");
  return {
    type: TYPE,
    blob: encodeWire(TYPE, point),
    async wrap(fileKey) {
      const { secretKey, publicKey: share } = x25519.keygen();
      const shared = x25519.getSharedSecret(secretKey, ed25519.utils.toMontgomery(point));
      const key = await wrappingKey(shared, share, point);
      const body = new Uint8Array(await crypto.subtle.encrypt(CIPHER, key, fileKey.slice()));
      return { args: [share.toBase64({ omitPadding: true })], body };
    },
  };
}

function pair(seed: Uint8Array): SshPair {
  const point = ed25519.getPublicKey(seed);
  return {
    ...publicHalf(point),
    async unwrap({ args, body }) {
      const share = Uint8Array.fromBase64(args[0]);
      if (args.join(" ") !== share.toBase64({ omitPadding: true })) {
        throw new RangeError("malformed");
      }
      const shared = x25519.getSharedSecret(ed25519.utils.toMontgomerySecret(seed), share);
      const key = await wrappingKey(shared, share, point);
      return new Uint8Array(await crypto.subtle.decrypt(CIPHER, key, body.slice()));
    },
  };
}

async function wrappingKey(
  shared: Uint8Array,
  share: Uint8Array,
  point: Uint8Array,
): Promise<CryptoKey> {
  const tweak = await hkdf(new Uint8Array(), encodeWire(TYPE, point));
  const salt = concat([share, ed25519.utils.toMontgomery(point)]);
  const key = await hkdf(x25519.getSharedSecret(tweak, shared), salt);
  return await crypto.subtle.importKey("raw-secret", key, CIPHER, false, ["encrypt", "decrypt"]);
}

async function hkdf(secret: Uint8Array, salt: BufferSource): Promise<Uint8Array<ArrayBuffer>> {
  const key = await crypto.subtle.importKey("raw", secret.slice(), "HKDF", false, ["deriveBits"]);
  const parameters = { name: "HKDF", hash: "SHA-256", salt, info: LABEL };
  return new Uint8Array(await crypto.subtle.deriveBits(parameters, key, 256));
}
