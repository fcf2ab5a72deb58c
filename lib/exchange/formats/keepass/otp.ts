import { base32Key, OtpError } from "../../../secrets/otp.ts";
import { formatOtpUri } from "../../../secrets/otp_uri.ts";

type Settings = Record<string, string | undefined>;

/** KeeOtp's parameters, and their names in a URI. */
const KEEOTP = new Map([
  ["size", "digits"],
  ["step", "period"],
  ["otphashmode", "algorithm"],
  ["counter", "counter"],
  ["encoder", "encoder"],
]);

/**
 * The `otp` field for an entry's strings, from whichever of four conventions it follows:
 * KeePassXC's URI, KeePass's own `TimeOtp-` and `HmacOtp-` strings, or those of the plug-ins KeeOtp
 * and Tray TOTP.
 */
export function keePassOtp(strings: ReadonlyMap<string, string>): string | undefined {
  const otp = strings.get("otp");
  if (otp) return /(^|&)key=/.test(otp) && !otp.includes("://") ? fromKeeOtp(otp) : otp;

  const seed = strings.get("TOTP Seed");
  if (seed) return fromTrayTotp(seed, strings.get("TOTP Settings"));
  return fromBuiltIn(strings, "TimeOtp", "totp") ?? fromBuiltIn(strings, "HmacOtp", "hotp");
}

/** The settings are `period;digits`, where the digits `S` mean Steam. */
function fromTrayTotp(seed: string, settings: string | undefined): string {
  // A third setting is an algorithm, or the address of a clock, which tuck has no use for.
  const [period, digits, third] = settings?.split(";") ?? [];
  const algorithm = third?.includes("://") ? undefined : third;
  if (digits !== "S") return otpField("totp", seed, "base32", { digits, period, algorithm });
  return period === "30" && !algorithm
    ? `steam://${seed}`
    : otpField("totp", seed, "base32", { period, algorithm, encoder: "steam" });
}

/**
 * If a parameter is unknown the text stays as it is, so that tuck makes no code rather than a wrong
 * one.
 */
function fromKeeOtp(otp: string): string {
  // A key in base64 has its "+" unescaped.
  const pairs = [...new URLSearchParams(otp.replaceAll("+", "%2B"))];
  const { key, type = "totp", encoding = "base32", ...rest } = Object.fromEntries(
    pairs.map(([name, value]) => [name.toLowerCase(), value]),
  );
  if (Object.keys(rest).some((name) => !KEEOTP.has(name))) return otp;
  const settings = Object.fromEntries([...KEEOTP].map(([theirs, ours]) => [ours, rest[theirs]]));
  const isBase32 = encoding.toLowerCase() === "base32";
  return otpField(
    type.toLowerCase(),
    isBase32 ? key.replaceAll("+", " ") : key,
    encoding,
    settings,
  );
}

/** From KeePass's own strings, such as `TimeOtp-Secret-Base32` and `TimeOtp-Period`. */
function fromBuiltIn(
  strings: ReadonlyMap<string, string>,
  prefix: string,
  type: string,
): string | undefined {
  const setting = (name: string): string | undefined => strings.get(`${prefix}-${name}`);
  const form = ["Secret", "Secret-Hex", "Secret-Base32", "Secret-Base64"].find(setting);
  return form && otpField(type, setting(form)!, form.split("-")[1] ?? "utf8", {
    digits: setting("Length"),
    period: setting("Period"),
    algorithm: setting("Algorithm")?.replace(/HMAC|-/g, ""),
    counter: setting("Counter"),
  });
}

/** A URI, or the bare secret if it is for TOTP and has no settings. */
function otpField(type: string, secret: string, encoding: string, settings: Settings): string {
  try {
    if (encoding.toLowerCase() !== "base32") secret = base32Key(secret, encoding);
  } catch (error) {
    if (!(error instanceof OtpError)) throw error;
    settings = { ...settings, encoding };
  }
  if (type === "totp" && !Object.values(settings).some(Boolean)) return secret;
  return formatOtpUri(type, "KeePass", Object.entries({ secret, ...settings }));
}
