import type { Source } from "../../source.ts";
import { hash } from "./kdbx_format.ts";

/** KeePass's composite keys to try for the password and any key file, likeliest first. */
export async function compositeKeys(source: Source): Promise<Uint8Array[]> {
  const { keyFile } = source.options;
  const fromFile = keyFile === undefined ? [] : [keyIn(keyFile, source)];
  const password = await source.password();
  const withPassword = hash("sha256", hash("sha256", password), ...fromFile);
  // To KeePass, no password is not the same as an empty one.
  return password === "" ? [hash("sha256", ...fromFile), withPassword] : [withPassword];
}

/**
 * A key file is XML, 32 bytes, 64 hexadecimal digits, or any other file, which counts by its hash.
 */
function keyIn(file: Uint8Array, source: Source): Uint8Array {
  if (file.length === 32) return file;
  const text = new TextDecoder().decode(file.subarray(0, 4096));
  if (file.length === 64 && /^[\da-f]{64}$/i.test(text)) return Uint8Array.fromHex(text);
  const data = /<KeyFile[\s>]/.test(text) && /<Data(?:\s+Hash="(\w*)")?\s*>([^<]*)</.exec(text);
  if (!data) return hash("sha256", file);

  const [, checksum = "", encoded] = data;
  try {
    if (!/<Version>\s*2\./.test(text)) return Uint8Array.fromBase64(encoded);
    const key = Uint8Array.fromHex(encoded.replace(/\s/g, ""));
    if (hash("sha256", key).toHex().startsWith(checksum.toLowerCase())) return key;
  } catch {
    // Invalid base64 or hex gets the same error as a wrong checksum.
  }
  throw source.error("its key file is damaged", "use another copy of the key file");
}
