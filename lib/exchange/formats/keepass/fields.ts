// Converts between tuck's fields and a KeePass entry's "strings", which is its word for fields.

import { isObject, parseExactly } from "../../../base/mod.ts";
import type { Fields } from "../../../entries/mod.ts";
import { OtpError, readOtp } from "../../../secrets/otp.ts";
import { formatOtpUri, otpLabel } from "../../../secrets/otp_uri.ts";
import { FieldList } from "../../field_list.ts";
import { keePassOtp } from "./otp.ts";
import { isExpanded } from "./placeholders.ts";

const STANDARD = new Map([
  ["username", "UserName"],
  ["password", "Password"],
  ["url", "URL"],
  ["notes", "Notes"],
]);
const RESERVED = new Set(["Title", ...STANDARD.values(), "otp"]);

/** The key of an entry's custom data that holds its {@linkcode correctionsFor}. */
export const CORRECTIONS = "tuck";

/** The fields in an entry's strings, all but its title. */
export function fieldsOfStrings(strings: ReadonlyMap<string, string>): FieldList {
  const fields = new FieldList();
  for (const field of ["username", "password", "url", "otp", "notes"]) {
    fields.add(field, field === "otp" ? keePassOtp(strings) : strings.get(STANDARD.get(field)!));
  }
  for (const [key, value] of strings) {
    if (/^KP2A_URL(_\d+)?$/.test(key)) fields.add("url", value);
    else if (!RESERVED.has(key)) fields.addCustom(key, value);
  }
  return fields;
}

/** The strings for an entry, in the forms that KeePass apps act on. */
export function stringsOfFields(title: string, fields: Fields): Map<string, string> {
  const strings = new FieldList();
  strings.addExactly("Title", title);
  for (const [field, key] of STANDARD) strings.addExactly(key, fields[field] ?? "");
  for (const [field, value] of Object.entries(fields)) {
    if (STANDARD.has(field)) continue;
    // Keepass2Android and KeePassXC keep further URLs in KP2A_URL_1, KP2A_URL_2 and so on.
    const url = /^url([2-9]|[1-9]\d)$/.exec(field)?.[1];
    const key = url ? `KP2A_URL_${Number(url) - 1}` : xmlSafe(field) || "field";
    strings.addExactly(key, field === "otp" ? otpForKeePass(value, title, fields.username) : value);
  }
  return new Map(
    Object.entries(strings.toFields()).map(([key, value]) => [key, value.toWellFormed()]),
  );
}

/** Replaces each character that XML cannot hold with U+FFFD. */
export function xmlSafe(text: string): string {
  return text.toWellFormed().replace(/[^\t\n\r -\ufffd]/g, "\ufffd");
}

/**
 * What an import needs besides `strings` to get exactly `fields` back, or undefined if it needs
 * nothing. Some fields change on the way: a bare one-time secret becomes a URI, and a field named
 * "Title" is renamed. A value with text like `{URL}` is listed too, so that it stays text.
 * The result is base64 of the JSON `{ FIELD: [as read, as it should be] }`.
 */
export function correctionsFor(
  fields: Fields,
  strings: ReadonlyMap<string, string>,
): string | undefined {
  const [right, read] = [fields, fieldsOfStrings(strings).toFields()].map((all) =>
    new Map(Object.entries(all))
  );
  const wrong = [...new Set([...right.keys(), ...read.keys()])]
    .filter((field) => read.get(field) !== right.get(field) || isExpanded(read.get(field)!))
    .map((field) => [field, [read.get(field) ?? null, right.get(field) ?? null]]);
  if (wrong.length === 0) return undefined;
  return new TextEncoder().encode(JSON.stringify(Object.fromEntries(wrong))).toBase64();
}

/**
 * Applies {@linkcode correctionsFor}, unless one of their fields has been edited in KeePass since.
 * `literal` names the fields that then hold exactly what tuck exported.
 */
export function applyCorrections(
  fields: Fields,
  encoded: string | undefined,
): { fields: Fields; literal?: string[] } {
  if (!encoded) return { fields };
  let wrong: unknown;
  try {
    wrong = parseExactly(new TextDecoder().decode(Uint8Array.fromBase64(encoded)));
  } catch {
    return { fields };
  }
  if (!isObject(wrong)) return { fields };
  const all = new Map(Object.entries(fields));
  for (const [field, pair] of Object.entries(wrong)) {
    if (!Array.isArray(pair)) return { fields };
    const [asRead, original] = pair;
    if (asRead !== (all.get(field) ?? null)) return { fields };
    if (typeof original === "string") all.set(field, original);
    else all.delete(field);
  }
  return { fields: Object.fromEntries(all), literal: Object.keys(wrong) };
}

/** KeePass apps make codes only from a URI, and know Steam only by `encoder`. */
function otpForKeePass(secret: string, title: string, username = ""): string {
  try {
    const { key, algorithm, digits, period, steam } = readOtp(secret);
    // Some apps take the issuer "Steam" for the encoder.
    const issuer = /^steam\b/i.test(title) && !steam ? "tuck" : title;
    return formatOtpUri("totp", otpLabel(issuer, username), [
      ["secret", key],
      ["issuer", issuer],
      ["algorithm", algorithm],
      ["digits", steam ? 5 : digits],
      ["period", period],
      ["encoder", steam ? "steam" : undefined],
    ]);
  } catch (error) {
    if (error instanceof OtpError) return secret;
    throw error;
  }
}

/** Seconds from the year 1, where the binary dates of KDBX 4 begin, to 1970. */
export const SECONDS_BEFORE_1970 = 62_135_596_800;
