import { readOtp } from "./otp.ts";

/**
 * A one-time secret as the `otpauth://` URI that authenticator apps read. One that is such a URI
 * already stays as it is; any other gets `label` as its name.
 *
 * @throws {OtpError} if no code can be made from it.
 */
export function otpUri(secret: string, label: string): string {
  const { key, steam } = readOtp(secret);
  if (/^\s*otpauth:/i.test(secret)) return secret.trim();
  const marks = steam ? { issuer: "Steam", digits: 5, encoder: "steam" } : {};
  return formatOtpUri("totp", label, Object.entries({ secret: key, ...marks }));
}

/** An `otpauth://` URI with those of the parameters that have a value. */
export function formatOtpUri(
  type: string,
  label: string,
  parameters: Iterable<readonly [string, string | number | null | undefined]>,
): string {
  const encode = (text: string | number): string => encodeURIComponent(String(text).toWellFormed());
  const query = [...parameters].flatMap(([name, value]) =>
    value || value === 0 ? `${encode(name)}=${encode(value)}` : []
  );
  return `otpauth://${encode(type)}/${encode(label).replace("%3A", ":")}?${query.join("&")}`;
}

/** The label of a URI, which is `issuer:account` if it has both. */
export function otpLabel(issuer: string, account: string): string {
  return issuer && account ? `${issuer}:${account}` : issuer || account;
}
