// What reading and writing a KDBX file share: its numbers, its keys and its stream of protected
// values.
//
// kdbxweb is not used. It decompresses and parses in one step, so neither can be bounded, and its
// XML parser is no longer maintained.

import { createCipheriv, createHash, createHmac } from "node:crypto";
import { toLittleEndian } from "../../containers/byte_reader.ts";

/** The ids of the header's fields. */
export const FIELD = {
  end: 0,
  cipher: 2,
  compression: 3,
  seed: 4,
  iv: 7,
  // Only in version 3:
  kdfSeed: 5,
  kdfRounds: 6,
  streamKey: 8,
  startBytes: 9,
  streamKind: 10,
  // Only in version 4:
  kdf: 11,
} as const;
/** The value of the header's `compression` field for gzip. */
export const GZIP = 1;
/** The ids of the fields in version 4's inner header. */
export const INNER_FIELD = { end: 0, streamKind: 1, streamKey: 2, file: 3 } as const;
/** The kinds of stream that protect values. */
export const STREAM = { salsa20: 2, chacha20: 3 } as const;
/** The ids of ciphers and key derivations, in hexadecimal. */
export const UUID = {
  aes: "31c1f2e6bf714350be5805216afc5aff",
  chacha20: "d6038a2b8b6f4cb5a524339a31dbb59a",
  aesKdf: "c9d9f39a628a4460bf740d08c18a4fea",
  aesKdf4: "7c02bb8279a74ac0927d114a00648238",
  argon2d: "ef636ddf8c29444b91f7a9a403e30a0c",
  argon2id: "9e298b1956db4773b23dfc3ec6f0a1e6",
} as const;

/** The hash of the parts, one after another. */
export function hash(kind: "sha256" | "sha512", ...parts: (Uint8Array | string)[]): Uint8Array {
  return new Uint8Array(parts.reduce((sum, part) => sum.update(part), createHash(kind)).digest());
}

/** The keys of one file, from the seed in its header and the derived key. */
export class FileKeys {
  readonly cipherKey: Uint8Array;
  readonly #macKey: Uint8Array;

  constructor(seed: Uint8Array, derived: Uint8Array) {
    this.cipherKey = hash("sha256", seed, derived);
    this.#macKey = hash("sha512", seed, derived, Uint8Array.of(1));
  }

  /** The authentication code of version 4's header. */
  headerMac(header: Uint8Array): Uint8Array {
    return this.#mac(new Uint8Array(8).fill(0xff)).update(header).digest();
  }

  /** The authentication code of one of version 4's blocks. */
  blockMac(index: number, block: Uint8Array): Uint8Array {
    const position = toLittleEndian(index, 8);
    return this.#mac(position).update(position).update(toLittleEndian(block.length, 4)).update(
      block,
    )
      .digest();
  }

  #mac(position: Uint8Array): ReturnType<typeof createHmac> {
    return createHmac("sha256", hash("sha512", position, this.#macKey));
  }
}

/** A ChaCha20 stream that continues from one call to the next. It both encrypts and decrypts. */
export function chacha20(key: Uint8Array, nonce: Uint8Array): (bytes: Uint8Array) => Uint8Array {
  // OpenSSL's IV is the block counter and then the nonce.
  const cipher = createCipheriv("chacha20", key, Uint8Array.of(0, 0, 0, 0, ...nonce));
  return (bytes) => new Uint8Array(cipher.update(bytes));
}

/** The ChaCha20 stream that protects values within the XML. */
export function chachaValueStream(streamKey: Uint8Array): (bytes: Uint8Array) => Uint8Array {
  const digest = hash("sha512", streamKey);
  return chacha20(digest.subarray(0, 32), digest.subarray(32, 44));
}
