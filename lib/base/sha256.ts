import { sha256 } from "npm:@noble/hashes@2.5.1/sha2.js";

export { sha256 };

/** The SHA-256 of a short text, for code that cannot wait for WebCrypto's. */
export function sha256Of(text: string): Uint8Array {
  return sha256(new TextEncoder().encode(text));
}
