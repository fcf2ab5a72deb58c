import { TuckError } from "../base/mod.ts";
import { type Fields, fileSize } from "../entries/mod.ts";
import { type OneTimeCode, oneTimeCode } from "../secrets/otp.ts";

/** The fields that a form always offers, in the order in which they are shown. */
export const STANDARD_FIELDS: readonly string[] = ["username", "password", "url", "otp", "notes"];

/** A field's value. It ignores inherited properties, since a field may be named `constructor`. */
export function valueOf(fields: Fields, field: string): string | undefined {
  return Object.hasOwn(fields, field) ? fields[field] : undefined;
}

/** The names of an entry's fields, the usual ones first. */
export function fieldNames(fields: Fields): string[] {
  return [...new Set(["title", ...STANDARD_FIELDS, ...Object.keys(fields)])]
    .filter((field) => Object.hasOwn(fields, field));
}

// A cache: `fileSize` reads the whole value, which is too slow to do for every frame.
const fileSizes = new WeakMap<Fields, Map<string, number | undefined>>();

/** The size of the file in a field, if it holds one. */
export function sizeOfFile(fields: Fields, field: string): number | undefined {
  const sizes = fileSizes.get(fields) ?? new Map<string, number | undefined>();
  if (!sizes.has(field)) sizes.set(field, fileSize(field, valueOf(fields, field) ?? ""));
  fileSizes.set(fields, sizes);
  return sizes.get(field);
}

/** The host of an entry's URL, which need not be a well-formed one. */
export function siteOf({ url = "" }: Fields): string {
  return /^(?:[a-z][a-z\d+.-]*:\/\/)?(?:[^/?#]*@)?(?:www\.)?([^/?#]*)/i.exec(url.trim())![1];
}

/** The code of a one-time secret at `now` (milliseconds), or why there is none. */
export function codeAt(secret: string, now: number): OneTimeCode | TuckError {
  try {
    return oneTimeCode(secret, { at: now / 1000 });
  } catch (error) {
    if (error instanceof TuckError) return error;
    throw error;
  }
}
