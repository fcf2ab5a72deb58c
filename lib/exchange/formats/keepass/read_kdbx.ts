import { isUtf8 } from "node:buffer";
import { createDecipheriv, timingSafeEqual } from "node:crypto";
import { concat, equalBytes } from "../../../base/mod.ts";
import type { Collector } from "../../collector.ts";
import { ByteReader, fromLittleEndian } from "../../containers/byte_reader.ts";
import { decompress } from "../../containers/compression.ts";
import type { Source } from "../../source.ts";
import { aesKdf, argon2, type Derive } from "../key_derivation.ts";
import { compositeKeys } from "./composite_key.ts";
import {
  chacha20,
  chachaValueStream,
  FIELD,
  FileKeys,
  GZIP,
  hash,
  INNER_FIELD,
  STREAM,
  UUID,
} from "./kdbx_format.ts";
import { type Container, readDocument } from "./read_xml.ts";

const NONE = new Uint8Array();
/** Nothing in a database shows that it needs a YubiKey: its key is just wrong without one. */
const NO_YUBIKEY = "if it needs a YubiKey, export it from KeePassXC as XML";

/** Reads a KeePass database of version 3 or 4. */
export async function read(bytes: Uint8Array, collector: Collector): Promise<string> {
  const database = new Database(bytes, collector.source);
  const [xml, container] = await database.open();
  readDocument(xml, collector, container);
  return `KeePass KDBX ${database.version}`;
}

class Database {
  readonly version: number;
  readonly #source: Source;
  readonly #reader: ByteReader;
  readonly #header: Uint8Array;
  readonly #fields = new Map<number, Uint8Array>();

  constructor(bytes: Uint8Array, source: Source) {
    this.#source = source;
    this.#reader = new ByteReader(bytes, this.#damaged);
    this.#reader.skip(10); // signature and minor version
    this.version = this.#reader.number(2);
    if (this.version !== 3 && this.version !== 4) throw this.#unsupported("version");
    const lengthBytes = this.version === 3 ? 2 : 4;
    for (const [id, value] of fieldsIn(this.#reader, lengthBytes)) {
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
      throw this.#unsupported("cipher, such as Twofish,");
    }
    if (this.#field(FIELD.iv).length !== (cipher === UUID.aes ? 16 : 12)) throw this.#damaged();
    const derive = this.#derivation();
    const body = this.#reader.bytes();
    if (body.length < 64) throw this.#damaged();

    for (const composite of await compositeKeys(this.#source)) {
      const keys = new FileKeys(this.#field(FIELD.seed), await derive(composite));
      const payload = this.version === 3
        ? this.#decryptVersion3(body, keys)
        : this.#decryptVersion4(body, keys);
      if (payload !== undefined) return await this.#contents(payload, headerHash);
    }
    throw this.#source.options.keyFile === undefined
      ? this.#source.wrongKey(
        "password",
        `if the database has a key file, give it with --key-file; ${NO_YUBIKEY}`,
      )
      : this.#source.wrongKey(
        "password or key file",
        `for a key file alone, leave the password empty; ${NO_YUBIKEY}`,
      );
  }

  #derivation(): Derive {
    if (this.version === 3) {
      return aesKdf(
        this.#field(FIELD.kdfSeed),
        fromLittleEndian(this.#field(FIELD.kdfRounds)),
        this.#source,
      );
    }
    const settings = readVariantDictionary(new ByteReader(this.#field(FIELD.kdf), this.#damaged));
    const number = (name: string): number => fromLittleEndian(settings.get(name) ?? NONE);
    const [kind, salt] = [settings.get("$UUID")?.toHex(), settings.get("S") ?? NONE];

    if (kind === UUID.aesKdf || kind === UUID.aesKdf4) {
      return aesKdf(salt, number("R"), this.#source);
    }
    const isArgon2 = kind === UUID.argon2d || kind === UUID.argon2id;
    // K and A are Argon2's optional secret and associated data, which no KeePass app sets.
    if (!isArgon2 || settings.get("K")?.length || settings.get("A")?.length) {
      throw this.#unsupported("key derivation");
    }
    return argon2({
      name: kind === UUID.argon2d ? "Argon2d" : "Argon2id",
      nonce: salt.slice(),
      memory: Math.floor(number("M") / 1024),
      passes: number("I"),
      parallelism: number("P"),
      version: number("V"),
    }, this.#source);
  }

  /**
   * Version 3's payload, or undefined if the key is wrong. The plaintext starts with bytes that the
   * header repeats. Blocks follow, each with an index, a hash and a length, up to an empty one.
   */
  #decryptVersion3(body: Uint8Array, keys: FileKeys): Uint8Array | undefined {
    const reader = new ByteReader(this.#decrypt(body, keys), this.#damaged);
    if (!equalBytes(reader.bytes(32), this.#field(FIELD.startBytes))) return undefined;
    const blocks: Uint8Array[] = [];
    while (reader.number(4) === blocks.length) {
      const expected = reader.bytes(32);
      const block = reader.bytes(reader.number(4));
      if (block.length === 0 && fromLittleEndian(expected) === 0) return concat(blocks);
      if (!equalBytes(hash("sha256", block), expected)) break;
      blocks.push(block);
    }
    throw this.#damaged();
  }

  /**
   * Version 4's payload, or undefined if the key is wrong. The header's HMAC comes first. Blocks of
   * ciphertext follow, each with an HMAC and a length, up to an empty one.
   */
  #decryptVersion4(body: Uint8Array, keys: FileKeys): Uint8Array | undefined {
    const reader = new ByteReader(body, this.#damaged);
    if (!timingSafeEqual(reader.bytes(32), keys.headerMac(this.#header))) return undefined;
    const blocks: Uint8Array[] = [];
    while (blocks.at(-1)?.length !== 0) {
      const expected = reader.bytes(32);
      const block = reader.bytes(reader.number(4));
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
    const isCompressed = fromLittleEndian(this.#field(FIELD.compression)) === GZIP;
    const reader = new ByteReader(
      isCompressed ? decompress(payload, "gzip", this.#source) : payload,
      this.#damaged,
    );
    // Version 3 has these two in its header. Version 4 has an inner header before the XML.
    let kind = this.#field(FIELD.streamKind);
    let key = this.#field(FIELD.streamKey);
    const files: Uint8Array[] = [];
    for (const [id, value] of this.version === 4 ? fieldsIn(reader, 4) : []) {
      if (id === INNER_FIELD.streamKind) kind = value;
      if (id === INNER_FIELD.streamKey) key = value;
      // The first byte holds flags.
      if (id === INNER_FIELD.file) this.#source.checkEntryCount(files.push(value.subarray(1)));
    }
    if (fromLittleEndian(kind) !== STREAM.chacha20 && fromLittleEndian(kind) !== STREAM.salsa20) {
      throw this.#unsupported("protection of values");
    }
    const unprotect = fromLittleEndian(kind) === STREAM.chacha20
      ? chachaValueStream(key)
      : (await import("./salsa_stream.ts")).salsaValueStream(key);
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

  #unsupported(what: string): Error {
    return this.#source.error(
      `the KeePass database has a ${what} that tuck does not read`,
      "in KeePassXC's database settings, choose KDBX 4 with AES or ChaCha20",
    );
  }

  readonly #damaged = (): Error =>
    this.#source.error("the KeePass database is damaged or cut short", "try another copy of it");
}

/** KDBX 4's dictionary of settings: a version, and then a type, a name and a value for each. */
function readVariantDictionary(reader: ByteReader): Map<string, Uint8Array> {
  const settings = new Map<string, Uint8Array>();
  reader.skip(2); // version
  // The type 0 ends the dictionary. The other types are not needed, since the name implies them.
  while (reader.number(1) !== 0) {
    const name = new TextDecoder().decode(reader.bytes(reader.number(4)));
    settings.set(name, reader.bytes(reader.number(4)));
  }
  return settings;
}

/** The fields of a header, each an id, a length and a value, up to the one that ends it. */
function* fieldsIn(reader: ByteReader, lengthBytes: number): Generator<[number, Uint8Array]> {
  while (true) {
    const id = reader.number(1);
    const value = reader.bytes(reader.number(lengthBytes));
    if (id === FIELD.end) return;
    yield [id, value];
  }
}
