// The container of OpenSSH's private keys (PROTOCOL.key in its source).

import { concat, equalBytes, TuckError } from "../../base/mod.ts";
import { encodeWire, WireReader } from "./wire.ts";

const BEGIN = "-----BEGIN OPENSSH PRIVATE KEY-----";
const END = "-----END OPENSSH PRIVATE KEY-----";
const MAGIC = new TextEncoder().encode("openssh-key-v1\0");
const CIPHER = /^aes(128|192|256)-(ctr|cbc)$/;
const IV_BYTES = 16;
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
    return { ...file, bcrypt };
  }
  throw new TuckError(`tuck reads keys in AES-CTR or AES-CBC, of up to ${MAX_ROUNDS} rounds`, {
    hint: "`ssh-keygen -p -f FILE` encrypts it again in the usual way",
  });
}

/** The text of the same file without encryption, or undefined if the passphrase is wrong. */
export async function decryptOpenSsh(
  { cipher, bcrypt, publicBlob, secret }: OpenSshFile,
  passphrase: string,
): Promise<string | undefined> {
  const { pbkdf } = (await import("npm:bcrypt-pbkdf@1.0.2")).default;
  const { createDecipheriv } = await import("node:crypto");
  const [, bits, mode] = CIPHER.exec(cipher)!;
  const { salt, rounds } = bcrypt!;
  const typed = new TextEncoder().encode(passphrase);
  const derived = new Uint8Array(Number(bits) / 8 + IV_BYTES);
  pbkdf(typed, typed.length, salt, salt.length, derived, derived.length, rounds);
  const [key, iv] = [derived.subarray(0, -IV_BYTES), derived.subarray(-IV_BYTES)];
  const decipher = createDecipheriv(`aes-${bits}-${mode}`, key, iv).setAutoPadding(false);
  const plain = concat([decipher.update(secret), decipher.final()]);
  // The two check numbers are equal only if the passphrase was right.
  if (!equalBytes(plain.subarray(0, 4), plain.subarray(4, 8))) return undefined;
  const header = { cipher: "none", kdf: "none", kdfOptions: "", keyCount: 1 };
  const bytes = concat([MAGIC, encodeWire(...Object.values(header), publicBlob, plain)]);
  return `${BEGIN}\n${bytes.toBase64().replace(/.{1,70}/g, "$&\n")}${END}\n`;
}
