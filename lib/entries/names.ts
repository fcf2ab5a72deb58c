import { LimitError, longerThan, MAX_NAME_LENGTH, TuckError } from "../base/mod.ts";

/** The fields that have a meaning to tuck, in the order in which they are shown. */
export const MEANINGFUL_FIELDS: readonly string[] = [
  "title",
  "username",
  "password",
  "url",
  "otp",
  "notes",
];

const NAME = /^[^\s\p{Cc}\p{Cs}]+$/u;
const PRINTABLE_ASCII = /^[!-~]+$/;

/** `text` in NFC if it can be an entry's name. */
export function asName(text: string): string | undefined {
  if (text.length <= MAX_NAME_LENGTH && PRINTABLE_ASCII.test(text)) return text;
  if (!NAME.test(text)) return undefined;
  const name = text.normalize("NFC");
  return longerThan(name, MAX_NAME_LENGTH) ? undefined : name;
}

/** `text` in NFC, or an error that says why it cannot be a name. */
export function checkName(text: string): string {
  const name = asName(text);
  if (name !== undefined) return name;
  if (NAME.test(text)) {
    throw new LimitError(`the name is longer than the limit of ${MAX_NAME_LENGTH} characters`);
  }
  // Not quoted: text with a space in it may be a name and its secret.
  throw new TuckError("a name cannot be empty or hold whitespace or control characters", {
    hint: 'write "-" for a space, and "/" to group names',
  });
}

/** `name~2` without its number. Any other name is returned as it is. */
export function withoutNumber(name: string): string {
  return name.replace(/(?<=.)~\d+$/, "");
}
