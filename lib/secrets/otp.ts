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

/** All that decides a time-based code. */
export interface OtpSettings {
  /** In base32, in capitals and without padding. */
  key: string;
  algorithm: string;
  digits: number;
  period: number;
  steam: boolean;
}

/** Parameters by which some apps alter a code, and that tuck does not follow. */
const NOT_FOLLOWED = ["t0", "pin", "suite", "ocrasuite", "offset", "timecorrection", "alphabet"];
/** Other spellings of a parameter. */
const ALIASES = new Map([
  ["size", "digits"],
  ["step", "period"],
  ["interval", "period"],
  ["algo", "algorithm"],
  ["otphashmode", "algorithm"],
  ["epoch", "t0"],
]);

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
  const { key, algorithm, digits, period, steam } = readOtp(secret);
  const code = HOTP.generate({
    secret: Secret.fromBase32(key),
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

/**
 * Reads a secret in any form that {@linkcode oneTimeCode} takes. Whatever bears on the code is
 * followed or refused, since a wrong code locks a person out.
 */
export function readOtp(secret: string): OtpSettings {
  const text = secret.trim();
  const [prefix, scheme] = /^([a-z-]+):\/\//i.exec(text) ?? [];
  if (prefix === undefined) return { ...DEFAULTS, key: base32Key(text) };
  const rest = text.slice(prefix.length);
  if (scheme.toLowerCase() === "steam") return { ...DEFAULTS, key: base32Key(rest), steam: true };
  if (scheme.toLowerCase() === "otpauth") return readOtpauth(rest);
  throw unreadable("is a URI of an unknown kind");
}

/** Throws an {@linkcode OtpError} unless what a person typed will do as a new secret. */
export function checkNewOtp(secret: string): void {
  // A code such as 234567 happens to be base32 too.
  if (/^\d{6,8}$/.test(secret.replace(/[\s-]/g, ""))) {
    throw new OtpError("that is a one-time code, not the secret that makes the codes", {
      hint: "use the key that the site shows beside its QR code",
    });
  }
  readOtp(secret);
}

/** A key in base32, from its bytes or from its text in `encoding`. */
export function base32Key(key: string | Uint8Array, encoding = "base32"): string {
  if (key.length === 0) throw unreadable("is empty");
  if (typeof key !== "string") return new Secret({ buffer: key.slice().buffer }).base32;
  const kind = encoding.toLowerCase().replace("-", "");
  if (kind === "utf8") return base32Key(new TextEncoder().encode(key));
  if (kind === "base32") {
    const base32 = key.replace(/[\s-]/g, "");
    if (!/^[a-z2-7]{2,}=*$/i.test(base32)) throw unreadable("is not base32");
    return base32.replaceAll("=", "").toUpperCase();
  }
  try {
    if (kind === "hex") return base32Key(Uint8Array.fromHex(key.replace(/\s/g, "")));
    if (kind === "base64") return base32Key(Uint8Array.fromBase64(key));
  } catch {
    throw unreadable(`is not ${kind}`);
  }
  throw unreadable("has an unknown encoding");
}

// The library's own URI parser knows nothing of Steam, and refuses labels that exports hold.
function readOtpauth(uri: string): OtpSettings {
  const parameter = parametersOf(uri);
  const types = [uri.split(/[/?]/, 1)[0], parameter("type") ?? "totp"].map((t) => t.toLowerCase());
  if (types.includes("hotp")) {
    throw new OtpError("the one-time secret is counter-based (HOTP)", {
      hint: "tuck makes time-based codes only",
    });
  }
  if (types.some((type) => type !== "totp" && type !== "steam")) {
    throw unreadable("is a URI of an unknown kind");
  }
  const unfollowed = NOT_FOLLOWED.find((name) => (parameter(name) ?? "0") !== "0");
  if (unfollowed) throw unreadable(`has a "${unfollowed}", which tuck does not follow`);

  const whole = (name: "digits" | "period", most: number): number => {
    const text = parameter(name) ?? String(DEFAULTS[name]);
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw unreadable(`has a "${name}" that is not from 1 to ${most}`);
  };
  const algorithm = (parameter("algorithm") ?? "SHA1").toUpperCase().replace(/HMAC|-/g, "");
  if (!/^SHA(1|224|256|384|512)$/.test(algorithm)) throw unreadable("has an unknown algorithm");
  const encoder = parameter("encoder")?.toLowerCase();
  if (encoder !== undefined && encoder !== "steam") throw unreadable("has an unknown encoder");

  // Many apps write the default of 6 digits into every URI, Steam's too.
  const digits = whole("digits", ALL_DIGITS);
  const fitsSteam = digits === STEAM_LENGTH || digits === DEFAULTS.digits;
  const saysSteam = types.includes("steam") || encoder === "steam";
  if (saysSteam && !fitsSteam) throw unreadable('has "digits" that a Steam code cannot have');
  // Steam's own URIs have no mark but their issuer.
  const issuer = parameter("issuer") ?? /^\w+\/(\w+)(?::|%3A)/i.exec(uri)?.[1];
  const encoding = parameter("encoding");
  const key = parameter("secret") ?? "";
  return {
    key: base32Key(/^base64$/i.test(encoding ?? "") ? key.replaceAll(" ", "+") : key, encoding),
    algorithm,
    digits,
    period: whole("period", 86_400),
    steam: saysSteam || (fitsSteam && issuer?.toLowerCase() === "steam"),
  };
}

/** Looks up a URI's parameters. An empty one is absent. */
function parametersOf(uri: string): (name: string) => string | undefined {
  const query = new URLSearchParams(uri.slice(uri.indexOf("?") + 1).replaceAll("?", "&"));
  // A URI that was copied out of HTML has `&amp;` between its parameters.
  const pairs = [...query].filter(([, value]) => value !== "")
    .map(([name, value]) => [name.toLowerCase().replace(/^amp;/, ""), value]);
  return (wanted) => {
    const values = pairs.filter(([name]) => (ALIASES.get(name) ?? name) === wanted);
    if (wanted !== "issuer" && values.some(([, value]) => value !== values[0][1])) {
      throw unreadable(`has two values for "${wanted}"`);
    }
    return values[0]?.[1];
  };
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
