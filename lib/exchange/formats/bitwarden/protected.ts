import { isUtf8 } from "node:buffer";
import { createDecipheriv, createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { JsonObject } from "../../../base/mod.ts";
import type { Collector } from "../../collector.ts";
import { parseExport } from "../../containers/json.ts";
import type { Source } from "../../source.ts";
import { shapeOf } from "../json_shape.ts";
import { argon2, type Derive, pbkdf2 } from "../key_derivation.ts";
import { read as readPlain } from "./json.ts";

const KDF_TYPE = { pbkdf2: 0, argon2id: 1 };

/**
 * Bitwarden's EncString of type 2: AES-256-CBC, with an HMAC-SHA-256 over the IV and ciphertext.
 */
interface EncString {
  readonly iv: Uint8Array;
  readonly ciphertext: Uint8Array;
  readonly mac: Uint8Array;
}

/** Reads Bitwarden's password-protected JSON. */
export async function read(file: JsonObject, collector: Collector): Promise<string> {
  const { source } = collector;
  if (file.passwordProtected !== true) {
    throw source.error(
      "the export is encrypted with the key of an account",
      'export again, with the type "Password protected"',
    );
  }
  const derive = derivationOf(file, source);
  const keyCheck = parseEncString(file["encKeyValidation_DO_NOT_EDIT"], source);
  const data = parseEncString(file.data, source);
  const key = await derive(new TextEncoder().encode(await source.password()));
  if (decrypt(keyCheck, key) === undefined) throw source.wrongKey();
  const text = decrypt(data, key);
  if (text === undefined || !isUtf8(text)) throw damaged(source);

  const shape = shapeOf("Bitwarden", source);
  const plain = shape.object(parseExport(text, source));
  if (plain.items === undefined) throw shape.mismatch();
  readPlain(plain, collector);
  return "Bitwarden protected JSON";
}

function derivationOf(file: JsonObject, source: Source): Derive {
  if (typeof file.salt !== "string") throw damaged(source);
  // The salt looks like base64, but Bitwarden uses the text without decoding it.
  const salt = new TextEncoder().encode(file.salt);
  const number = (value: unknown): number => typeof value === "number" ? value : NaN;
  const passes = number(file.kdfIterations);
  if (file.kdfType === KDF_TYPE.pbkdf2) return pbkdf2(salt, passes, source);
  if (file.kdfType !== KDF_TYPE.argon2id) throw damaged(source);
  return argon2({
    name: "Argon2id",
    nonce: createHash("sha256").update(salt).digest(),
    memory: number(file.kdfMemory) * 1024,
    passes,
    parallelism: number(file.kdfParallelism),
  }, source);
}

function parseEncString(text: unknown, source: Source): EncString {
  try {
    if (typeof text === "string" && text.startsWith("2.")) {
      const [iv, ciphertext, mac] = text.slice(2).split("|", 3).map((part) =>
        Uint8Array.fromBase64(part)
      );
      if (iv.length === 16 && mac?.length === 32) return { iv, ciphertext, mac };
    }
  } catch {
    // Invalid base64 gets the same error as any other damage.
  }
  throw damaged(source);
}

/** The plaintext, if the key is right and nothing was altered. */
function decrypt({ iv, ciphertext, mac }: EncString, key: Uint8Array): Uint8Array | undefined {
  // HKDF's expand step alone, which for 32 bytes is one HMAC.
  const expand = (use: string): Uint8Array =>
    createHmac("sha256", key).update(`${use}\x01`).digest();
  const expected = createHmac("sha256", expand("mac")).update(iv).update(ciphertext).digest();
  if (!timingSafeEqual(expected, mac)) return undefined;
  if (ciphertext.length % 16 !== 0) return undefined;
  // The padding is removed by hand. `final()` would return the last block separately, and joining
  // it on would copy the whole export.
  const padded = createDecipheriv("aes-256-cbc", expand("enc"), iv).setAutoPadding(false).update(
    ciphertext,
  );
  return padded.subarray(0, -padded.at(-1)!);
}

function damaged(source: Source): Error {
  return source.error("the export is encrypted, and damaged or of a later kind");
}
