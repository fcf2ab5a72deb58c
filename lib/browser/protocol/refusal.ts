import { type JsonObject, TuckError } from "../../base/mod.ts";

/** The protocol's error codes. Its code 0 is left out: the extension would wait on for a reply. */
const ERROR_CODES = {
  locked: 1,
  noPublicKey: 3,
  cannotDecrypt: 4,
  denied: 6,
  notPaired: 8,
  badKey: 9,
  unknownAction: 12,
  malformed: 13,
  noUrl: 14,
  noLogins: 15,
  noSuchEntry: 18,
} as const;

const KEY_BYTES = 32;

/** A request that gets one of the protocol's errors. The extension may show the message. */
export class Refusal extends TuckError {
  readonly code: number;

  constructor(kind: keyof typeof ERROR_CODES, message: string) {
    super(message);
    this.code = ERROR_CODES[kind];
  }
}

/** A field of a message that must be a string. */
export function requireText(message: JsonObject, field: string): string {
  const value = message[field];
  if (typeof value === "string" && value.isWellFormed()) return value;
  throw new Refusal(field === "url" ? "noUrl" : "malformed", `the request has no ${field}`);
}

/** A field of a message that must be a Curve25519 key, in base64. */
export function requireKey(message: JsonObject, field: string): Uint8Array {
  const key = fromBase64(message[field]);
  if (key?.length === KEY_BYTES) return key;
  throw new Refusal("badKey", `the request's ${field} is not a key`);
}

/** The bytes of a value that may be base64. */
export function fromBase64(value: unknown): Uint8Array | undefined {
  try {
    return Uint8Array.fromBase64(value as string);
  } catch {
    return undefined;
  }
}
