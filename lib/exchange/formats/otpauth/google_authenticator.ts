import { base32Key } from "../../../secrets/otp.ts";
import { formatOtpUri, otpLabel } from "../../../secrets/otp_uri.ts";
import { ByteReader } from "../../containers/byte_reader.ts";
import type { Source } from "../../source.ts";

// The field numbers of its protocol buffer messages.
const PAYLOAD = { account: 1, batchSize: 3, batchIndex: 4, batchId: 5 };
const ACCOUNT = { secret: 1, name: 2, issuer: 3, algorithm: 4, digits: 5, type: 6, counter: 7 };
// Its enumerations, by value. 0 is "unspecified", which means the default.
const ALGORITHMS = ["SHA1", "SHA1", "SHA256", "SHA512", "MD5"];
const DIGITS = ["6", "6", "8"];
const TYPES = ["totp", "hotp", "totp"];
const WIRE_TYPE = { varint: 0, lengthDelimited: 2 };
/** A QR code holds less than this. */
const MAX_URI_LENGTH = 65_536;

/** The values of each field number. */
type Message = Map<number, (bigint | Uint8Array)[]>;

/** The QR codes of "Transfer accounts", as text. One transfer may take several. */
export class Migration {
  readonly #source: Source;
  readonly #batches = new Map<bigint, { size: bigint; seen: Set<bigint> }>();

  constructor(source: Source) {
    this.#source = source;
  }

  /** The `otpauth://` URI of each account in one code. */
  read(uri: string, place: string): string[] {
    const damaged = (): Error =>
      this.#source.errorAt(place, "the transfer code is damaged or cut short", "scan it again");
    let bytes: Uint8Array;
    try {
      bytes = Uint8Array.fromBase64(decodeURIComponent(/[?&]data=([^&]+)/.exec(uri)![1]));
    } catch {
      throw damaged();
    }
    if (uri.length > MAX_URI_LENGTH) throw damaged();
    const payload = readMessage(bytes, damaged);
    const accounts = payload.get(PAYLOAD.account) ?? [];
    // The accounts come first. If no other field follows, the text may be cut off between two.
    if (accounts.length === 0 || payload.size === 1) throw damaged();

    const id = numberIn(payload, PAYLOAD.batchId);
    const batch = this.#batches.get(id) ??
      { size: numberIn(payload, PAYLOAD.batchSize), seen: new Set() };
    this.#batches.set(id, batch);
    batch.seen.add(numberIn(payload, PAYLOAD.batchIndex));
    return accounts.map((account) => {
      if (typeof account === "bigint") throw damaged();
      return uriOf(readMessage(account, damaged), damaged);
    });
  }

  /** Warns of QR codes that are missing. Returns whether any code was read at all. */
  finish(): boolean {
    for (const { size, seen } of this.#batches.values()) {
      if (seen.size >= size) continue;
      this.#source.warn(
        `the transfer has ${size} QR codes, and the file only ${seen.size} of them`,
      );
    }
    return this.#batches.size > 0;
  }
}

function uriOf(account: Message, damaged: () => Error): string {
  const bytes = (field: number): Uint8Array => {
    const value = account.get(field)?.at(-1);
    return value instanceof Uint8Array ? value : new Uint8Array();
  };
  const [name, issuer] = [ACCOUNT.name, ACCOUNT.issuer].map((field) =>
    new TextDecoder().decode(bytes(field))
  );
  // An unknown value is kept as `unknown5`, say, so that tuck makes no code rather than a wrong
  // one.
  const enumValue = (field: number, choices: readonly string[]): string =>
    choices[Number(numberIn(account, field))] ?? `unknown${numberIn(account, field)}`;
  if (bytes(ACCOUNT.secret).length === 0) throw damaged();
  const type = enumValue(ACCOUNT.type, TYPES);
  return formatOtpUri(type, name.includes(":") ? name : otpLabel(issuer, name), [
    ["secret", base32Key(bytes(ACCOUNT.secret))],
    ["issuer", issuer],
    ["algorithm", enumValue(ACCOUNT.algorithm, ALGORITHMS)],
    ["digits", enumValue(ACCOUNT.digits, DIGITS)],
    ["counter", type === "hotp" ? String(numberIn(account, ACCOUNT.counter)) : undefined],
  ]);
}

function numberIn(message: Message, field: number): bigint {
  const value = message.get(field)?.at(-1);
  return typeof value === "bigint" ? value : 0n;
}

function readMessage(bytes: Uint8Array, damaged: () => Error): Message {
  const reader = new ByteReader(bytes, damaged);
  const varint = (): bigint => {
    for (let value = 0n, shift = 0n; shift < 70n; shift += 7n) {
      const byte = reader.number(1);
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw damaged();
  };
  const message: Message = new Map();
  while (!reader.done) {
    const tag = Number(varint());
    const [field, wireType] = [Math.floor(tag / 8), tag % 8];
    const isVarint = wireType === WIRE_TYPE.varint;
    if (!isVarint && wireType !== WIRE_TYPE.lengthDelimited) throw damaged();
    if (!message.has(field)) message.set(field, []);
    message.get(field)!.push(isVarint ? varint() : reader.bytes(Number(varint())));
  }
  return message;
}
