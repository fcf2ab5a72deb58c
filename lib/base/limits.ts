import { LimitError } from "./errors.ts";

const MIB = 1024 * 1024;

/** Characters in a passphrase. */
export const MAX_PASSPHRASE_LENGTH = 4096;
/** Characters in the name of an entry or a field. */
export const MAX_NAME_LENGTH = 512;
/** UTF-8 bytes in a field. */
export const MAX_FIELD_BYTES = MIB;
/** Bytes in a vault's file or an import. */
export const MAX_FILE_BYTES = 256 * MIB;
/** Levels of nesting in JSON or XML. */
export const MAX_NESTING = 64;
/** The base-2 logarithm of scrypt's cost. At 22, the most that age opens, it takes 4 GiB. */
export const MAX_WORK_FACTOR = 22;

/** The error for `what` being larger than `limit` bytes. */
export function tooLarge(what: string, limit: number): LimitError {
  const size = limit >= MIB ? `${Math.floor(limit / MIB)} MiB` : `${Math.floor(limit / 1024)} KiB`;
  return new LimitError(`${what} is larger than the limit of ${size}`);
}

/** Whether `text` has more than `limit` code points, without counting a huge string. */
export function longerThan(text: string, limit: number): boolean {
  return text.length > limit && (text.length > 2 * limit || [...text].length > limit);
}

/** Refuses a value past the limit of a field. */
export function checkFieldSize(value: string, what: string): void {
  // A UTF-16 unit takes at most three bytes, so most values need no encoding.
  if (value.length * 3 <= MAX_FIELD_BYTES) return;
  if (value.length > MAX_FIELD_BYTES || new TextEncoder().encode(value).length > MAX_FIELD_BYTES) {
    throw tooLarge(what, MAX_FIELD_BYTES);
  }
}

/** Whether JSON text nests past the limit. Call it before `JSON.parse`, which has no limit. */
export function nestsTooDeep(json: string): boolean {
  let depth = 0;
  let quoted = false;
  for (let i = 0; i < json.length; i++) {
    const char = json[i];
    if (quoted) {
      if (char === "\\") i++;
      else if (char === '"') quoted = false;
    } else if (char === '"') quoted = true;
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_NESTING) return true;
  }
  return false;
}
