// The version that age-encryption's curves load anyway. 2.5 works out its constants as it loads,
// which every unlocked `get` would wait for.
import { sha256 } from "npm:@noble/hashes@2.0.1/sha2.js";

export { sha256 };

/** The SHA-256 of a short text, for code that cannot wait for WebCrypto's. */
export function sha256Of(text: string): Uint8Array {
  return sha256(new TextEncoder().encode(text));
}
