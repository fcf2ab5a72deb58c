import { sha256 } from "npm:@noble/hashes@2.5.1/sha2.js";

/** The SHA-256 of a short text. WebCrypto's is asynchronous, and this folder's functions are not. */
export function sha256Of(text: string): Uint8Array {
  return sha256(new TextEncoder().encode(text));
}
