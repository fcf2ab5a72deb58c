import type { Key } from "./key.ts";

const ESC = 0x1b;

/**
 * Whether the key was meant as text, but has bytes that are not UTF-8, as `ü` has on a Latin-1
 * terminal. Its `text` lacks those bytes.
 */
export function hasInvalidBytes({ name, raw }: Key): boolean {
  // An escape sequence is not text. A mouse report, for one, may hold any byte.
  if (name !== "paste" && (name !== "unknown" || raw[0] === ESC)) return false;
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(raw);
    return false;
  } catch {
    return true;
  }
}
