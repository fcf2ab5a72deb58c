import { isUtf8 } from "node:buffer";
import { createDecipheriv, timingSafeEqual } from "node:crypto";
import { concat, equalBytes } from "../../../base/mod.ts";
import { ByteReader, numberOf } from "../../containers/byte_reader.ts";
import type { Collector } from "../../collector.ts";
import {
  chacha20,
  FIELD,
  FileKeys,
  hash,
  INNER_FIELD,
  STREAM,
  UUID,
  valueStream,
} from "./kdbx_format.ts";
import { compositeKeys } from "./composite_key.ts";
import { aesKdf, argon2, type Derive } from "../key_derivation.ts";
import { unpack } from "../../containers/compression.ts";
import { type Container, readDocument } from "./read_xml.ts";

const NONE = new Uint8Array();

/** Reads a KeePass database of version 3 or 4. */
export async function read(bytes: Uint8Array, collector: Collector): Promise<string> {
  const database = new Database(bytes, collector);
  const [xml, container] = await database.open();
  readDocument(xml, collector, container);
  return `KeePass KDBX ${database.version}`;
}

class Database {
  readonly version: number;
  readonly #collector: Collector;
  readonly #reader: ByteReader;
  readonly #header: Uint8Array;
  readonly #fields = new Map<number, Uint8Array>();

  constructor(bytes: Uint8Array, collector: Collector) {
    this.#collector = collector;
    // After the signature and the minor version.
    this.#reader = new ByteReader(bytes, this.#damaged, 10);
    this.version = this.#reader.number(2);
    if (this.version !== 3 && this.version !== 4) throw this.#unknown("version");
    for (const [id, value] of fieldsIn(this.#reader, this.version === 3 ? 2 : 4)) {
      this.#fields.set(id, value);
    }
    this.#header = bytes.subarray(0, this.#reader.position);
  }

  /** The XML, and what it needs from around it. */
  async open(): Promise<[Uint8Array, Container]> {
    const headerHash = hash("sha256", this.#header);
    if (this.version === 4 && !equalBytes(this.#reader.bytes(32), headerHash)) {
      throw this.#damaged();
    }
    const cipher = this.#field(FIELD.cipher).toHex();
    if (cipher !== UUID.aes && cipher !== UUID.chacha20) {
      throw this.#unknown("cipher, such as Twofish,");
    }
    if (this.#field(FIELD.iv).length !== (cipher === UUID.aes ? 16 : 12)) throw this.#damaged();
    const derive = this.#derivation();
    const body = this.#reader.bytes();
    if (body.length < 64) throw this.#damaged();

    for (const composite of await compositeKeys(this.#collector)) {
      const keys = new FileKeys(this.#field(FIELD.seed), await derive(composite));
      const payload = this.version === 3 ? this.#payload3(body, keys) : this.#payload4(body, keys);
      if (payload !== undefined) return await this.#contents(payload, headerHash);
    }
    throw this.#collector.options.keyFile === undefined
      ? this.#collector.wrongKey(
        "password",
        "if the database has a key file, give it with --key-file",
      )
      : this.#collector.wrongKey(
        "password or key file",
        "for a key file alone, leave the password empty",
      );
  }

  #derivation(): Derive {
    if (this.version === 3) {
      return aesKdf(
        this.#field(FIELD.kdfSeed),
        numberOf(this.#field(FIELD.kdfRounds)),
        this.#collector,
      );
    }
    // A version, and then a type, a name and a value for each setting.
    const reader = new ByteReader(this.#field(FIELD.kdf), this.#damaged, 2);
    const settings = new Map<string, Uint8Array>();
    const sized = (): Uint8Array => reader.bytes(reader.number(4));
    while (reader.number(1) !== 0) settings.set(new TextDecoder().decode(sized()), sized());
    const number = (name: string): number => numberOf(settings.get(name) ?? NONE);
    const [kind, salt] = [settings.get("$UUID")?.toHex(), settings.get("S") ?? NONE];

    if (kind === UUID.aesKdf || kind === UUID.aesKdf4) {
      return aesKdf(salt, number("R"), this.#collector);
    }
    // No KeePass sets Argon2's secret or its associated data.
    if (
      (kind !== UUID.argon2d && kind !== UUID.argon2id) || settings.get("K")?.length ||
      settings.get("A")?.length
    ) {
      throw this.#unknown("key derivation");
    }
    return argon2({
      name: kind === UUID.argon2d ? "Argon2d" : "Argon2id",
      nonce: salt.slice(),
      memory: Math.floor(number("M") / 1024),
      passes: number("I"),
      parallelism: number("P"),
      version: number("V"),
    }, this.#collector);
  }

  /** Version 3 encrypts known bytes, and then blocks that each have a hash. */
  #payload3(body: Uint8Array, keys: FileKeys): Uint8Array | undefined {
    const reader = new ByteReader(this.#decrypt(body, keys), this.#damaged);
    if (!equalBytes(reader.bytes(32), this.#field(FIELD.startBytes))) return undefined;
    const blocks: Uint8Array[] = [];
    while (reader.number(4) === blocks.length) {
      const [expected, block] = [reader.bytes(32), reader.bytes(reader.number(4))];
      if (block.length === 0 && numberOf(expected) === 0) return concat(blocks);
      if (!equalBytes(hash("sha256", block), expected)) break;
      blocks.push(block);
    }
    throw this.#damaged();
  }

  /** Version 4 authenticates its header, and then each block of the ciphertext. */
  #payload4(body: Uint8Array, keys: FileKeys): Uint8Array | undefined {
    const reader = new ByteReader(body, this.#damaged);
    if (!timingSafeEqual(reader.bytes(32), keys.headerMac(this.#header))) return undefined;
    const blocks: Uint8Array[] = [];
    while (blocks.at(-1)?.length !== 0) {
      const [expected, block] = [reader.bytes(32), reader.bytes(reader.number(4))];
      if (!timingSafeEqual(keys.blockMac(blocks.length, block), expected)) throw this.#damaged();
      blocks.push(block);
    }
    const padded = this.#decrypt(concat(blocks), keys);
    return this.#field(FIELD.cipher).toHex() === UUID.aes
      ? padded.subarray(0, -padded.at(-1)!)
      : padded;
  }

  /** Leaves AES's padding on, so that a wrong key can be told from a file that is cut short. */
  #decrypt(ciphertext: Uint8Array, { cipherKey }: FileKeys): Uint8Array {
    const iv = this.#field(FIELD.iv);
    if (this.#field(FIELD.cipher).toHex() !== UUID.aes) return chacha20(cipherKey, iv)(ciphertext);
    return createDecipheriv("aes-256-cbc", cipherKey, iv).setAutoPadding(false).update(ciphertext);
  }

  async #contents(payload: Uint8Array, headerHash: Uint8Array): Promise<[Uint8Array, Container]> {
    const isPacked = numberOf(this.#field(FIELD.compression)) === 1;
    const reader = new ByteReader(
      isPacked ? unpack(payload, "gzip", this.#collector) : payload,
      this.#damaged,
    );
    let [kind, key] = [this.#field(FIELD.streamKind), this.#field(FIELD.streamKey)];
    const files: Uint8Array[] = [];
    for (const [id, value] of this.version === 4 ? fieldsIn(reader, 4) : []) {
      if (id === INNER_FIELD.streamKind) kind = value;
      if (id === INNER_FIELD.streamKey) key = value;
      // The first byte holds flags.
      if (id === INNER_FIELD.file) this.#collector.checkCount(files.push(value.subarray(1)));
    }
    if (numberOf(kind) !== STREAM.chacha20 && numberOf(kind) !== STREAM.salsa20) {
      throw this.#unknown("protection of values");
    }
    const unprotect = numberOf(kind) === STREAM.chacha20
      ? valueStream(key)
      : (await import("./salsa_stream.ts")).salsaStream(key);
    const xml = reader.bytes();
    if (!isUtf8(xml)) throw this.#damaged();
    return [xml, {
      unprotect,
      files,
      ...(this.version === 3 && { headerHash: headerHash.toBase64() }),
    }];
  }

  #field(id: number): Uint8Array {
    return this.#fields.get(id) ?? NONE;
  }

  #unknown(what: string): Error {
    return this.#collector.error(
      undefined,
      `the KeePass database has a ${what} that tuck does not read`,
      "in KeePassXC's database settings, choose KDBX 4 with AES or ChaCha20",
    );
  }

  readonly #damaged = (): Error =>
    this.#collector.error(
      undefined,
      "the KeePass database is damaged or cut short",
      "try another copy of it",
    );
}

/** The fields of a header, each an id, a size and a value, up to the one that ends it. */
function* fieldsIn(reader: ByteReader, sizeBytes: number): Generator<[number, Uint8Array]> {
  while (true) {
    const [id, value] = [reader.number(1), reader.bytes(reader.number(sizeBytes))];
    if (id === FIELD.end) return;
    yield [id, value];
  }
}
