import { TuckError } from "../base/mod.ts";
import type { Fields } from "../entries/mod.ts";
import { type OneTimeCode, oneTimeCode } from "../secrets/otp.ts";

/** The fields that a form always offers, in the order in which they are shown. */
export const USUAL_FIELDS: readonly string[] = ["username", "password", "url", "otp", "notes"];

const OPEN_FIELDS = ["title", "username", "url"];

/** Whether a field is masked until it is revealed. One that tuck does not know is. */
export function isSecret(field: string): boolean {
  return !OPEN_FIELDS.includes(field);
}

/** A field's value. Its name may be `constructor`. */
export function valueOf(fields: Fields, field: string): string | undefined {
  return Object.hasOwn(fields, field) ? fields[field] : undefined;
}

/** The names of an entry's fields, the usual ones first. */
export function fieldNames(fields: Fields): string[] {
  return [...new Set(["title", ...USUAL_FIELDS, ...Object.keys(fields)])]
    .filter((field) => Object.hasOwn(fields, field));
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
