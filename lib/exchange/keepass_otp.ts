import { base32nopad } from "npm:@scure/base@2.4.0";

/**
 * The `otp` field for an entry's strings, from whichever of four conventions it follows: KeePassXC's
 * URI, KeePass's own `TimeOtp-` strings, or those of the plug-ins KeeOtp and Tray TOTP.
 */
export function keePassOtp(strings: ReadonlyMap<string, string>): string | undefined {
  const otp = strings.get("otp");
  if (otp) {
    const query = new URLSearchParams(otp);
    const key = query.get("key");
    if (key === null || otp.includes("://")) return otp;
    return uri(key, query.get("type")?.toLowerCase() === "hotp" ? "hotp" : "totp", {
      digits: query.get("size"),
      period: query.get("step"),
      algorithm: query.get("otpHashMode"),
    });
  }

  const seed = strings.get("TOTP Seed");
  if (seed) {
    const [period, digits] = strings.get("TOTP Settings")?.split(";") ?? [];
    return digits === "S" ? `steam://${seed}` : uri(seed, "totp", { digits, period });
  }

  const secret = timeOtpSecret(strings);
  return secret && uri(secret, "totp", {
    digits: strings.get("TimeOtp-Length"),
    period: strings.get("TimeOtp-Period"),
    algorithm: strings.get("TimeOtp-Algorithm")?.replace(/HMAC|-/g, ""),
  });
}

function timeOtpSecret(strings: ReadonlyMap<string, string>): string | undefined {
  const [text, hex, base32, base64] = ["", "-Hex", "-Base32", "-Base64"].map((form) =>
    strings.get(`TimeOtp-Secret${form}`)
  );
  try {
    if (text) return base32nopad.encode(new TextEncoder().encode(text));
    if (hex) return base32nopad.encode(Uint8Array.fromHex(hex.replace(/\s/g, "")));
    return base32 || (base64 && base32nopad.encode(Uint8Array.fromBase64(base64)));
  } catch {
    // The strings are kept as fields in any case.
    return undefined;
  }
}

function uri(
  secret: string,
  type: string,
  settings: Record<string, string | null | undefined>,
): string {
  const given = Object.entries(settings).filter((pair): pair is [string, string] => !!pair[1]);
  if (given.length === 0 && type === "totp") return secret;
  return `otpauth://${type}/KeePass?${new URLSearchParams([["secret", secret], ...given])}`;
}
