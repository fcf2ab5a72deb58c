import { createHash } from "node:crypto";

/** The SHA-256 of a short text, in hex. */
export function sha256Hex(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
