// Writes a KeePass database of version 4.0, with AES-256 and Argon2id.

import { createCipheriv } from "node:crypto";
import { gzipSync } from "node:zlib";
import { concat } from "../../../base/mod.ts";
import { toLittleEndian } from "../../containers/byte_reader.ts";
import { runArgon2 } from "../key_derivation.ts";
import {
  chachaValueStream,
  FIELD,
  FileKeys,
  GZIP,
  hash,
  INNER_FIELD,
  STREAM,
  UUID,
} from "./kdbx_format.ts";
import { type Exported, KeePassDocument } from "./write_xml.ts";

/** The signature, and version 4.0. */
const START = Uint8Array.fromHex("03d9a29a67fb4bb500000400");
const BLOCK_BYTES = 1024 * 1024;
/** More memory than 64 MiB fails in the autofill of a phone, so the cost is in the passes. */
const ARGON2 = {
  name: "Argon2id",
  memory: 64 * 1024,
  passes: 10,
  parallelism: 2,
  version: 0x13,
} as const;
/** The version of the dictionary of settings in the header, and its types of value. */
const DICTIONARY_VERSION = 0x100;
const TYPE = { uint32: 0x04, uint64: 0x05, bytes: 0x42 };

/** The file for these entries. */
export function writeKdbx(exported: readonly Exported[], password: string): Promise<Uint8Array> {
  const streamKey = random(64);
  const document = new KeePassDocument(chachaValueStream(streamKey));
  const encoder = new TextEncoder();
  const xml = Array.from(document.write(exported), (piece) => encoder.encode(piece));
  const content = concat([
    field(INNER_FIELD.streamKind, toLittleEndian(STREAM.chacha20, 4)),
    field(INNER_FIELD.streamKey, streamKey),
    // The flag asks an app to protect the file in its memory.
    ...document.files.keys().map((file) =>
      field(INNER_FIELD.file, Uint8Array.of(1), Uint8Array.fromBase64(file))
    ),
    field(INNER_FIELD.end),
    ...xml,
  ]);
  return sealKdbx(content, password);
}

/** Compresses and encrypts the inner header and the XML. */
export async function sealKdbx(
  content: Uint8Array,
  password: string,
  cost: { memory: number; passes: number } = ARGON2,
): Promise<Uint8Array> {
  const [seed, iv, nonce] = [random(32), random(16), random(32)];
  const header = concat([
    START,
    field(FIELD.cipher, Uint8Array.fromHex(UUID.aes)),
    field(FIELD.compression, toLittleEndian(GZIP, 4)),
    field(FIELD.seed, seed),
    field(FIELD.iv, iv),
    field(
      FIELD.kdf,
      toLittleEndian(DICTIONARY_VERSION, 2),
      setting(TYPE.bytes, "$UUID", Uint8Array.fromHex(UUID.argon2id)),
      setting(TYPE.bytes, "S", nonce),
      setting(TYPE.uint64, "M", toLittleEndian(cost.memory * 1024, 8)),
      setting(TYPE.uint64, "I", toLittleEndian(cost.passes, 8)),
      setting(TYPE.uint32, "P", toLittleEndian(ARGON2.parallelism, 4)),
      setting(TYPE.uint32, "V", toLittleEndian(ARGON2.version, 4)),
      Uint8Array.of(0), // the end of the dictionary
    ),
    field(FIELD.end, new TextEncoder().encode("\r\n\r\n")),
  ]);
  const keys = new FileKeys(
    seed,
    await runArgon2(hash("sha256", hash("sha256", password)), { ...ARGON2, ...cost, nonce }),
  );
  const cipher = createCipheriv("aes-256-cbc", keys.cipherKey, iv);
  const ciphertext = concat([cipher.update(gzipSync(content)), cipher.final()]);

  const parts = [header, hash("sha256", header), keys.headerMac(header)];
  // An empty block ends the file.
  for (let index = 0; index <= Math.ceil(ciphertext.length / BLOCK_BYTES); index++) {
    const block = ciphertext.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
    parts.push(keys.blockMac(index, block), toLittleEndian(block.length, 4), block);
  }
  return concat(parts);
}

function field(id: number, ...parts: Uint8Array[]): Uint8Array {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return concat([Uint8Array.of(id), toLittleEndian(size, 4), ...parts]);
}

function setting(type: number, name: string, value: Uint8Array): Uint8Array {
  return concat([
    field(type, new TextEncoder().encode(name)),
    toLittleEndian(value.length, 4),
    value,
  ]);
}

function random(size: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(size));
}
