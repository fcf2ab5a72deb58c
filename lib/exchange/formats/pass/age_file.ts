import { decrypt, readHeader, type SecretKey, unwrapFileKey } from "../../../age/mod.ts";
import { DamagedVaultError, readFile, streamOf } from "../../../base/mod.ts";
import type { Source } from "../../source.ts";
import { MAX_SECRET_BYTES } from "./secret.ts";

/** Decrypts one file of a store of passage, pago or gopass. */
export async function decryptWithAge(
  store: string,
  path: string,
  source: Source,
  keys: readonly SecretKey[],
): Promise<Uint8Array> {
  // An armored file is over a third larger than its content.
  const file = await readFile(`${store}/${path}`, 1.5 * MAX_SECRET_BYTES);
  try {
    const { bytes } = await readHeader(streamOf(file));
    const fileKey = await unwrapFileKey(bytes, keys.map(({ identity }) => identity));
    if (fileKey !== undefined) return await decrypt(streamOf(file), fileKey);
  } catch (error) {
    if (!(error instanceof DamagedVaultError)) throw error;
    throw source.errorAt(path, `the file ${error.message}`, "check that `age -d` opens it");
  }
  throw source.wrongKey("key", `no key in --key-file opens ${path}`);
}
