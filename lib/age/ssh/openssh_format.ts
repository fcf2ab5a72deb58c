// The container of OpenSSH's private keys (PROTOCOL.key in its source).

import { concat, equalBytes, TuckError } from "../../base/mod.ts";
import { encodeWire, WireReader } from "./wire.ts";

const BEGIN = "-----BEGIN OPENSSH PRIVATE KEY-----";
const END = "-----END OPENSSH PRIVATE KEY-----";
const MAGIC = new TextEncoder().encode("openssh-key-v1\0");
const CIPHER = /^aes(128|192|256)-(ctr|cbc|gcm(?=@))(?:@openssh\.com)?$/;
const IV_BYTES = 16;
const GCM = { ivBytes: 12, tagBytes: 16 };
/** ssh-keygen's default is 16 or 24. This many take about half a minute. */
const MAX_ROUNDS = 2048;

/** The parts of a private key's file. */
export interface OpenSshFile {
  readonly cipher: string;
  /** How the cipher's key comes from the passphrase. */
  readonly bcrypt?: { readonly salt: Uint8Array; readonly rounds: number };
  readonly publicBlob: Uint8Array;
  /** Two equal check numbers, the key and its comment; encrypted unless the cipher is "none". */
  readonly secret: Uint8Array;
  /** What authenticates `secret`, if the cipher is AES-GCM. */
  readonly tag?: Uint8Array;
}

/**
 * Parses a key file. It throws a TuckError if the file is valid but unsupported, else any error.
 */
export function readOpenSsh(text: string): OpenSshFile {
  const [start, end] = [text.indexOf(BEGIN), text.indexOf(END)];
  if (start < 0 || end < start) throw new RangeError("cut short");
  const bytes = Uint8Array.fromBase64(text.slice(start + BEGIN.length, end));
  if (!equalBytes(bytes.subarray(0, MAGIC.length), MAGIC)) throw new RangeError("not a key");
  const reader = new WireReader(bytes.subarray(MAGIC.length));
  const cipher = reader.text();
  const kdf = reader.text();
  const kdfOptions = new WireReader(reader.bytes());
  const keyCount = reader.uint32();
  if (keyCount !== 1) throw new RangeError("not one key");
  const file = { cipher, publicBlob: reader.bytes(), secret: reader.bytes() };
  if (cipher === "none") return file;

  const bcrypt = { salt: kdfOptions.bytes(), rounds: kdfOptions.uint32() };
  if (bcrypt.salt.length === 0 || bcrypt.rounds === 0) throw new RangeError("no derivation");
  if (kdf === "bcrypt" && CIPHER.test(cipher) && bcrypt.rounds <= MAX_ROUNDS) {
    const tag = cipher.includes("gcm") ? reader.take(GCM.tagBytes) : undefined;
    return { ...file, bcrypt, tag };
  }
  throw new TuckError(
    `tuck reads keys in AES-CTR, AES-CBC or AES-GCM, of up to ${MAX_ROUNDS} rounds`,
    {
      hint: "`ssh-keygen -p -f FILE` encrypts it again in the usual way",
    },
  );
}

/** The text of the same file without encryption, or undefined if the passphrase is wrong. */
export async function decryptOpenSsh(
  { cipher, bcrypt, publicBlob, secret, tag }: OpenSshFile,
  passphrase: string,
): Promise<string | undefined> {
  const { pbkdf } = (await import("npm:bcrypt-pbkdf@1.0.2")).default;
  const [, bits, mode] = CIPHER.exec(cipher)!;
  const { salt, rounds } = bcrypt!;
  const typed = new TextEncoder().encode(passphrase);
  const keyBytes = Number(bits) / 8;
  const derived = new Uint8Array(keyBytes + (tag ? GCM.ivBytes : IV_BYTES));
  pbkdf(typed, typed.length, salt, salt.length, derived, derived.length, rounds);
  const [key, iv] = [derived.slice(0, keyBytes), derived.slice(keyBytes)];
  const plain =
    await (tag
      ? decryptGcm(key, iv, concat([secret, tag]))
      : decryptUnpadded(`aes-${bits}-${mode}`, key, iv, secret));
  // The two check numbers are equal only if the passphrase was right.
  if (!plain || !equalBytes(plain.subarray(0, 4), plain.subarray(4, 8))) return undefined;
  const header = { cipher: "none", kdf: "none", kdfOptions: "", keyCount: 1 };
  const bytes = concat([MAGIC, encodeWire(...Object.values(header), publicBlob, plain)]);
  return `${BEGIN}\n${bytes.toBase64().replace(/.{1,70}/g, "$&\n")}${END}\n`;
}

/** Undefined if the key is wrong. */
async function decryptGcm(
  rawKey: BufferSource,
  iv: BufferSource,
  sealed: BufferSource,
): Promise<Uint8Array | undefined> {
  const key = await crypto.subtle.importKey("raw", rawKey, "AES-GCM", false, ["decrypt"]);
  return await crypto.subtle.decrypt({ name: "AES-GCM", iv }, key, sealed)
    .then((plain) => new Uint8Array(plain), () => undefined);
}

/** WebCrypto would insist on padding of its own in CBC. */
async function decryptUnpadded(
  algorithm: string,
  key: Uint8Array,
  iv: Uint8Array,
  ciphertext: Uint8Array,
): Promise<Uint8Array> {
  const { createDecipheriv } = await import("node:crypto");
  const decipher = createDecipheriv(algorithm, key, iv).setAutoPadding(false);
  return concat([decipher.update(ciphertext), decipher.final()]);
}
