// Small text files, as editors and shells save them.

import { readFile } from "./bytes.ts";
import { fileError, TuckError } from "./errors.ts";
import { MAX_FIELD_BYTES } from "./limits.ts";

/** The text of a file that a person wrote, such as a key or a list of settings. */
export async function readText(path: string): Promise<string> {
  const bytes = await readFile(path, MAX_FIELD_BYTES).catch((error: unknown) => {
    throw fileError(`cannot read ${path}`, error);
  });
  return textOf(bytes, path);
}

/** Decodes UTF-8, or what a byte-order mark says. An error calls the bytes `label`. */
export function textOf(bytes: Uint8Array, label: string): string {
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.subarray(0, 2).toHex()] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new TuckError(`${label} is not UTF-8 text`, {
      hint: "check that it is the right file, or save it again as UTF-8",
    });
  }
}
