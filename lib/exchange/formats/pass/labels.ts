import type { FieldList } from "../../field_list.ts";

/** The labels that pass's extensions and browser plug-ins read, and tuck's field for each. */
const LABELS: readonly (readonly [label: RegExp, field: string])[] = [
  [/^(login|user|username|user name)$/i, "username"],
  [/^password$/i, "password"],
  [/^(url|uri|website|site|link)$/i, "url"],
  [/^(otp|totp|otpauth)$/i, "otp"],
];

/** The standard field of tuck that a label stands for, if any. */
export function standardField(label: string): string | undefined {
  return LABELS.find(([pattern]) => pattern.test(label))?.[1];
}

/** Adds a value under its standard field, or else under its label. */
export function addLabelled(fields: FieldList, label: string, value: string): void {
  // gopass reads `otpauth://…` as a label and a value, and writes it back as `otpauth: //…`.
  const isUri = label.toLowerCase() === "otpauth" && value.startsWith("//");
  fields.add(standardField(label) ?? label, isUri ? `otpauth:${value}` : value);
}
