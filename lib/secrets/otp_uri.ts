import { oneTimeCode } from "./otp.ts";

/**
 * A one-time secret as the `otpauth://` URI that authenticator apps read. One that is such a URI
 * already stays as it is; any other gets `label` as its name.
 *
 * @throws {OtpError} if no code can be made from it.
 */
export function otpUri(secret: string, label: string): string {
  oneTimeCode(secret);
  const text = secret.trim();
  if (/^otpauth:/i.test(text)) return text;
  const key = text.replace(/^steam:\/\/|[\s=-]/gi, "").toUpperCase();
  const uri = `otpauth://totp/${encodeURIComponent(label)}?secret=${key}`;
  return /^steam:/i.test(text) ? `${uri}&issuer=Steam&digits=5&encoder=steam` : uri;
}
