import { HOTP, Secret } from "npm:otpauth@9.6.0";
import { TuckError } from "../base/mod.ts";

const STEAM_ALPHABET = "23456789BCDFGHJKMNPQRTVWXY";
const STEAM_LENGTH = 5;
/** Enough decimal digits to hold all 31 bits that HOTP keeps of its digest. */
const ALL_DIGITS = 10;

/** The text is not a secret from which tuck can make one-time codes. */
export class OtpError extends TuckError {
  /** Always `"OtpError"`. */
  override name = "OtpError";
}

/** Options of {@linkcode oneTimeCode}. */
export interface OneTimeCodeOptions {
  /** The time, in seconds since 1970. The default is now. */
  at?: number;
}

/** A time-based code and its life. */
export interface OneTimeCode {
  /** What to type, with any leading zeros. */
  code: string;
  /** Whole seconds until the next code, from `period` down to 1. */
  secondsLeft: number;
  /** Seconds from one code to the next. */
  period: number;
}

interface Settings {
  key: string;
  algorithm: string;
  digits: number;
  period: number;
  steam: boolean;
}

const DEFAULTS = { algorithm: "SHA1", digits: 6, period: 30, steam: false };

/**
 * The time-based code (RFC 6238) of a base32 secret, an `otpauth://` URI or a `steam://` URI.
 *
 * @throws {OtpError} for anything else. The error never quotes the secret.
 */
export function oneTimeCode(secret: string, options: OneTimeCodeOptions = {}): OneTimeCode {
  const at = Math.floor(options.at ?? Date.now() / 1000);
  if (!Number.isSafeInteger(at) || at < 0) {
    throw new OtpError("the time must be a number of seconds since 1970");
  }
  const { key, algorithm, digits, period, steam } = readSettings(secret.trim());
  const code = HOTP.generate({
    secret: decodeKey(key),
    algorithm,
    digits: steam ? ALL_DIGITS : digits,
    counter: Math.floor(at / period),
  });
  return {
    code: steam ? steamCode(Number(code)) : code,
    secondsLeft: period - at % period,
    period,
  };
}

function readSettings(text: string): Settings {
  const [prefix, scheme] = /^([a-z-]+):\/\//i.exec(text) ?? [];
  if (prefix === undefined) return { ...DEFAULTS, key: text };
  const rest = text.slice(prefix.length);
  if (scheme.toLowerCase() === "steam") return { ...DEFAULTS, key: rest, steam: true };
  if (scheme.toLowerCase() === "otpauth") return readOtpauth(rest);
  throw unreadable("is a URI of an unknown kind");
}

// The library's own URI parser knows nothing of Steam, and refuses labels that exports hold.
function readOtpauth(uri: string): Settings {
  const type = uri.split(/[/?]/, 1)[0].toLowerCase();
  if (type === "hotp") {
    throw new OtpError("the one-time secret is counter-based (HOTP)", {
      hint: "tuck makes time-based codes only",
    });
  }
  if (type !== "totp" && type !== "steam") throw unreadable("is a URI of an unknown kind");

  const query = new URLSearchParams(uri.slice(uri.indexOf("?") + 1).replaceAll("?", "&"));
  const parameters = new Map([...query].map(([name, value]) => [name.toLowerCase(), value]));
  const whole = (name: "digits" | "period", most: number): number => {
    const text = parameters.get(name) || String(DEFAULTS[name]);
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw unreadable(`has a "${name}" that is not from 1 to ${most}`);
  };
  const algorithm = (parameters.get("algorithm") || "SHA1").toUpperCase().replace("-", "");
  if (!/^SHA(1|224|256|384|512)$/.test(algorithm)) throw unreadable("has an unknown algorithm");
  return {
    key: parameters.get("secret") ?? "",
    algorithm,
    digits: whole("digits", ALL_DIGITS),
    period: whole("period", 86_400),
    steam: type === "steam" || parameters.get("encoder")?.toLowerCase() === "steam",
  };
}

function decodeKey(text: string): Secret {
  const base32 = text.replace(/[\s-]/g, "");
  if (base32 === "") throw unreadable("is empty");
  if (!/^[a-z2-7]{2,}=*$/i.test(base32)) throw unreadable("is not base32");
  return Secret.fromBase32(base32);
}

function steamCode(number: number): string {
  const base = STEAM_ALPHABET.length;
  return Array.from(
    { length: STEAM_LENGTH },
    (_, place) => STEAM_ALPHABET[Math.floor(number / base ** place) % base],
  ).join("");
}

function unreadable(problem: string): OtpError {
  return new OtpError(`the one-time secret ${problem}`, {
    hint: "use the site's key (letters and the digits 2 to 7), or an otpauth:// or steam:// URI",
  });
}
