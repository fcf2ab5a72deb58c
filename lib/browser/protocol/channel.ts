// After an exchange of public keys, each request and reply is JSON in a NaCl box, inside a JSON
// envelope. Errors and signals travel in the clear.

import { equalBytes, isObject, type JsonObject, nestsTooDeep, utf8Text } from "../../base/mod.ts";
import { type Box, boxWith, NONCE_BYTES } from "./box.ts";
import { fromBase64, Refusal } from "./refusal.ts";

/**
 * The version of KeePassXC that the extension is told. It offers one-time codes from 2.6.1, the
 * generator from 2.7.0, and passkeys, which tuck lacks, from 2.7.7.
 */
const VERSION = "2.7.0";
/** An error repeats these two fields of its request, so they must be short. */
const ACTION_OR_ID = /^[\w-]{1,64}$/;

/** The part of a request that is in the clear. */
export type Envelope = JsonObject & { readonly action: string };

/** Reads the body of a frame. */
export function parseEnvelope(frame: Uint8Array): Envelope {
  const envelope = parseObject(frame);
  if (isActionOrId(envelope.action)) return envelope as Envelope;
  throw new Refusal("unknownAction", "the request names no action");
}

/** The reply that refuses a request. Without an envelope, it refuses one that was unreadable. */
export function errorReply(refusal: Refusal, envelope?: Envelope): object {
  return {
    action: envelope?.action ?? "",
    errorCode: refusal.code,
    error: refusal.message,
    // An error has no nonce, so the extension matches it to its request by this, if it sent one.
    requestID: isActionOrId(envelope?.requestID) ? envelope.requestID : undefined,
  };
}

/** The encrypted channel to the extension that has one public key. */
export class Channel {
  readonly #theirKey: Uint8Array;
  readonly #box: Promise<Box>;

  constructor(theirKey: Uint8Array) {
    this.#theirKey = theirKey;
    this.#box = boxWith(theirKey)
      .catch(() => Promise.reject(new Refusal("malformed", "the public key is not usable")));
  }

  /** Whether it is the channel to this key. */
  leadsTo(key: Uint8Array): boolean {
    return equalBytes(key, this.#theirKey);
  }

  /** The reply to `change-public-keys`. */
  async greet(envelope: Envelope): Promise<object> {
    const publicKey = (await this.#box).publicKey.toBase64();
    return { action: envelope.action, publicKey, ...successFields(replyNonce(envelope)) };
  }

  /** Decrypts a request. */
  async open(envelope: Envelope): Promise<JsonObject> {
    const sealed = fromBase64(envelope.message);
    const plain = sealed && (await this.#box).open(sealed, nonceOf(envelope));
    if (!plain) throw new Refusal("cannotDecrypt", "the request does not decrypt");
    const request = parseObject(plain);
    if (request.action === envelope.action) return request;
    throw new Refusal("unknownAction", "the request names two different actions");
  }

  /** The encrypted reply that grants a request. */
  async seal(envelope: Envelope, result: object): Promise<object> {
    const nonce = replyNonce(envelope);
    const plain = new TextEncoder().encode(JSON.stringify({ ...result, ...successFields(nonce) }));
    const message = (await this.#box).seal(plain, nonce).toBase64();
    return { action: envelope.action, message, nonce: nonce.toBase64() };
  }
}

function successFields(nonce: Uint8Array): object {
  return { version: VERSION, success: "true", nonce: nonce.toBase64() };
}

function parseObject(bytes: Uint8Array): JsonObject {
  const text = utf8Text(bytes) ?? "";
  try {
    const value: unknown = nestsTooDeep(text) ? undefined : JSON.parse(text);
    if (isObject(value)) return value;
  } catch {
    // The parser's message quotes the text, which may hold a password.
  }
  throw new Refusal("malformed", "the request is not a JSON object");
}

function isActionOrId(value: unknown): value is string {
  return typeof value === "string" && ACTION_OR_ID.test(value);
}

function nonceOf(envelope: Envelope): Uint8Array {
  const nonce = fromBase64(envelope.nonce);
  if (nonce?.length === NONCE_BYTES) return nonce;
  throw new Refusal("cannotDecrypt", "the request has no nonce");
}

/** The request's nonce plus one, as a little-endian number. */
function replyNonce(envelope: Envelope): Uint8Array {
  const nonce = nonceOf(envelope);
  for (let i = 0; i < nonce.length; i++) {
    nonce[i]++;
    if (nonce[i] !== 0) break;
  }
  return nonce;
}
