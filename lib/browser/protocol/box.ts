// NaCl's box: X25519, then HSalsa20 to make the key, then XSalsa20-Poly1305 for each message.

import { hsalsa, xsalsa20poly1305 } from "../../base/salsa.ts";

/** The length of a box's nonce. */
export const NONCE_BYTES = 24;

/** Seals and opens the messages between a new key of ours and one public key. */
export interface Box {
  readonly publicKey: Uint8Array;
  seal(plain: Uint8Array, nonce: Uint8Array): Uint8Array;
  /** Nothing if the message is not authentic. */
  open(sealed: Uint8Array, nonce: Uint8Array): Uint8Array | undefined;
}

/** A box for the holder of `theirKey`. It throws for a key that would give a guessable secret. */
export async function boxWith(theirKey: Uint8Array): Promise<Box> {
  const { subtle } = crypto;
  const ours = await subtle.generateKey("X25519", false, ["deriveBits"]) as CryptoKeyPair;
  const theirs = await subtle.importKey("raw", theirKey as BufferSource, "X25519", false, []);
  const shared = await subtle.deriveBits({ name: "X25519", public: theirs }, ours.privateKey, 256);
  const constant = new Uint32Array(new TextEncoder().encode("expand 32-byte k").buffer);
  const key = new Uint8Array(32);
  hsalsa(constant, new Uint32Array(shared), new Uint32Array(4), new Uint32Array(key.buffer));
  return {
    publicKey: new Uint8Array(await subtle.exportKey("raw", ours.publicKey)),
    seal: (plain, nonce) => xsalsa20poly1305(key, nonce).encrypt(plain),
    open(sealed, nonce) {
      try {
        return xsalsa20poly1305(key, nonce).decrypt(sealed);
      } catch {
        return undefined;
      }
    },
  };
}
