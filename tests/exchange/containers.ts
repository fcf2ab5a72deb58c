// Wraps an export as its manager would: in an archive, or under a password.

import assert from "node:assert/strict";
import { createCipheriv, createHash, createHmac, pbkdf2Sync, scryptSync } from "node:crypto";
import { argon2id } from "npm:@noble/hashes@2.5.1/argon2.js";
import { sealKdbx } from "../../lib/exchange/formats/keepass/write_kdbx.ts";
import { run, Sandbox } from "../support/cli.ts";

const random = (size: number) => crypto.getRandomValues(new Uint8Array(size));
const join = (...parts: Uint8Array[]) => new Uint8Array(Buffer.concat(parts));

/** An archive made by the real `zip`. A JSON value stands for its text. */
export async function zipOf(
  files: Record<string, string | Uint8Array | object>,
  ...flags: string[]
) {
  using box = new Sandbox();
  for (const [path, content] of Object.entries(files)) {
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    box.file(`in/${path}`, isRaw ? content : JSON.stringify(content));
  }
  const argv = ["zip", "-qr", ...flags, "../out.zip", "."];
  const { code, stderr } = await run(argv, { cwd: box.path("in") });
  assert.equal(code, 0, stderr);
  return Deno.readFileSync(box.path("out.zip"));
}

/** Bitwarden's password-protected JSON, at a low cost. */
export function bitwardenProtected(plain: object, password: string, kdf: "pbkdf2" | "argon2id") {
  const salt = random(16).toBase64();
  const key = kdf === "pbkdf2"
    ? pbkdf2Sync(password, salt, 2, 32, "sha256")
    : argon2id(password, createHash("sha256").update(salt).digest(), { t: 2, m: 1024, p: 3 });
  const expand = (use: string) => createHmac("sha256", key).update(`${use}\x01`).digest();
  const seal = (text: string) => {
    const iv = random(16);
    const cipher = createCipheriv("aes-256-cbc", expand("enc"), iv);
    const ciphertext = join(cipher.update(text), cipher.final());
    const mac = createHmac("sha256", expand("mac")).update(iv).update(ciphertext).digest();
    return `2.${[iv, ciphertext, mac].map((part) => part.toBase64()).join("|")}`;
  };
  return {
    encrypted: true,
    passwordProtected: true,
    salt,
    kdfIterations: 2,
    ...kdf === "pbkdf2" ? { kdfType: 0 } : { kdfType: 1, kdfMemory: 1, kdfParallelism: 3 },
    "encKeyValidation_DO_NOT_EDIT": seal(crypto.randomUUID()),
    data: seal(JSON.stringify(plain, null, 2)),
  };
}

/** An encrypted vault of Aegis, at a low cost, with a slot for a fingerprint first. */
export function aegisEncrypted(db: object, password: string) {
  const seal = (key: Uint8Array, plaintext: Uint8Array) => {
    const nonce = random(12);
    const cipher = createCipheriv("aes-256-gcm", key, nonce);
    const ciphertext = join(cipher.update(plaintext), cipher.final());
    return [ciphertext, { nonce: nonce.toHex(), tag: cipher.getAuthTag().toHex() }] as const;
  };
  const [master, salt] = [random(32), random(32)];
  const [key, keyParams] = seal(scryptSync(password, salt, 32, { N: 16, r: 8, p: 1 }), master);
  const [content, params] = seal(master, new TextEncoder().encode(JSON.stringify(db)));
  const slot = { key: key.toHex(), "key_params": keyParams, n: 16, r: 8, p: 1, salt: salt.toHex() };
  return {
    version: 1,
    header: { slots: [{ type: 2 }, { type: 1, ...slot }], params },
    db: content.toBase64(),
  };
}

/** KDBX 4's inner header, which names ChaCha20 with a key of one byte. */
export const INNER_HEADER = Uint8Array.fromHex(
  "010400000003000000" + "020100000000" + "0000000000",
);

/** A KeePass database around this XML, at a low cost. */
export function kdbxOf(xml: string, password: string, innerHeader: Uint8Array = INNER_HEADER) {
  return sealKdbx(join(innerHeader, Buffer.from(xml)), password, { memory: 16, passes: 1 });
}

/** A protocol buffer of these fields, each a number below 128, text or bytes. */
export function protobuf(...fields: [number, number | string | Uint8Array][]) {
  return join(...fields.map(([field, value]) => {
    if (typeof value === "number") return Uint8Array.of(field << 3, value);
    const { length } = Buffer.from(value as string);
    const size = length < 128 ? [length] : [length & 0x7f | 0x80, length >> 7];
    return join(Uint8Array.of(field << 3 | 2, ...size), Buffer.from(value as string));
  }));
}

/** The text in a QR code of Google Authenticator. */
export function migrationUri(payload: Uint8Array) {
  return `otpauth-migration://offline?data=${encodeURIComponent(payload.toBase64())}`;
}
