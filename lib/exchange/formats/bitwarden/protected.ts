import { isUtf8 } from "node:buffer";
import { createDecipheriv, createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { JsonObject } from "../../../base/mod.ts";
import type { Collector } from "../../collector.ts";
import { parseExport } from "../../containers/json.ts";
import { shapeOf } from "../json_shape.ts";
import { argon2, type Derive, pbkdf2 } from "../key_derivation.ts";
import { read as readPlain } from "./json.ts";

/** AES-256-CBC with an HMAC-SHA-256 over the IV and the ciphertext. */
interface Sealed {
  readonly iv: Uint8Array;
  readonly ciphertext: Uint8Array;
  readonly mac: Uint8Array;
}

/** Reads Bitwarden's password-protected JSON. */
export async function read(file: JsonObject, collector: Collector): Promise<string> {
  if (file.passwordProtected !== true) {
    throw collector.error(
      undefined,
      "the export is encrypted with the key of an account",
      'export again, with the type "Password protected"',
    );
  }
  const derive = derivationOf(file, collector);
  const check = sealedOf(file["encKeyValidation_DO_NOT_EDIT"], collector);
  const data = sealedOf(file.data, collector);
  const key = await derive(new TextEncoder().encode(await collector.password()));
  if (open(check, key) === undefined) throw collector.wrongKey();
  const text = open(data, key);
  if (text === undefined || !isUtf8(text)) throw damaged(collector);

  const shape = shapeOf("Bitwarden", undefined, collector);
  const plain = shape.object(parseExport(text, collector));
  if (plain.items === undefined) throw shape.wrong();
  readPlain(plain, collector);
  return "Bitwarden protected JSON";
}

function derivationOf(file: JsonObject, collector: Collector): Derive {
  if (typeof file.salt !== "string") throw damaged(collector);
  // The salt is the base64 text itself.
  const salt = new TextEncoder().encode(file.salt);
  const number = (value: unknown): number => typeof value === "number" ? value : NaN;
  const passes = number(file.kdfIterations);
  if (file.kdfType === 0) return pbkdf2(salt, passes, collector);
  if (file.kdfType !== 1) throw damaged(collector);
  return argon2({
    name: "Argon2id",
    nonce: createHash("sha256").update(salt).digest(),
    memory: number(file.kdfMemory) * 1024,
    passes,
    parallelism: number(file.kdfParallelism),
  }, collector);
}

function sealedOf(text: unknown, collector: Collector): Sealed {
  try {
    if (typeof text === "string" && text.startsWith("2.")) {
      const [iv, ciphertext, mac] = text.slice(2).split("|", 3).map((part) =>
        Uint8Array.fromBase64(part)
      );
      if (iv.length === 16 && mac?.length === 32) return { iv, ciphertext, mac };
    }
  } catch {
    // What is not base64 is damaged like the rest.
  }
  throw damaged(collector);
}

/** The plaintext, if the key is right and nothing was altered. */
function open({ iv, ciphertext, mac }: Sealed, key: Uint8Array): Uint8Array | undefined {
  // HKDF's expand step alone, which for 32 bytes is one HMAC.
  const expand = (use: string): Uint8Array =>
    createHmac("sha256", key).update(`${use}\x01`).digest();
  const expected = createHmac("sha256", expand("mac")).update(iv).update(ciphertext).digest();
  if (!timingSafeEqual(expected, mac)) return undefined;
  if (ciphertext.length % 16 !== 0) return undefined;
  // The padding is cut off here, since joining the last block on would copy all the others.
  const padded = createDecipheriv("aes-256-cbc", expand("enc"), iv).setAutoPadding(false).update(
    ciphertext,
  );
  return padded.subarray(0, -padded.at(-1)!);
}

function damaged(collector: Collector): Error {
  return collector.error(undefined, "the export is encrypted, and damaged or of a later kind");
}
