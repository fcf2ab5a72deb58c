// A file is the field `file:FILE` in base64, so history, merging and `age -d | jq` cover it.

import { checkFieldSize, tooLarge } from "../base/mod.ts";
import type { Fields } from "./types.ts";

/** What the name of a file's field begins with. */
export const FILE_PREFIX = "file:";
/** Bytes in one stored file. */
export const MAX_ATTACHMENT_BYTES = 16 * 1024 * 1024;

/** A file in an entry. Its name is untrusted text: never use it as a path. */
export interface StoredFile {
  readonly name: string;
  /** In bytes. */
  readonly size: number;
}

/** The size of the file in a field. Undefined if the field is text, whatever it is called. */
export function fileSize(field: string, value: string): number | undefined {
  if (!field.startsWith(FILE_PREFIX) || value.length % 4 !== 0) return undefined;
  const padding = value.endsWith("==") ? 2 : value.endsWith("=") ? 1 : 0;
  if (/[^A-Za-z\d+/]/.test(value.slice(0, value.length - padding))) return undefined;
  return value.length / 4 * 3 - padding;
}

/** The files among an entry's fields. */
export function filesOf(fields: Fields): StoredFile[] {
  return Object.entries(fields).flatMap(([field, value]) => {
    const size = fileSize(field, value);
    return size === undefined ? [] : { name: field.slice(FILE_PREFIX.length), size };
  });
}

/** An entry's fields without its files. */
export function withoutFiles(fields: Fields): Fields {
  return Object.fromEntries(
    Object.entries(fields).filter(([field, value]) => fileSize(field, value) === undefined),
  );
}

/** The field that stores `bytes` as the file `name`. */
export function fileField(name: string, bytes: Uint8Array): [field: string, value: string] {
  return [FILE_PREFIX + name, bytes.toBase64()];
}

/** The bytes of a file that {@linkcode filesOf} lists. */
export function fileBytes(fields: Fields, name: string): Uint8Array {
  return Uint8Array.fromBase64(fields[FILE_PREFIX + name]);
}

/** Refuses a value past its limit, which is higher for a file. `what` names it in the error. */
export function checkValueSize(field: string, value: string, what: string): void {
  const size = fileSize(field, value);
  if (size === undefined) checkFieldSize(value, what);
  else if (size > MAX_ATTACHMENT_BYTES) throw tooLarge(what, MAX_ATTACHMENT_BYTES);
}
