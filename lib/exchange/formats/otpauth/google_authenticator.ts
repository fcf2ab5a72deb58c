import { base32Key } from "../../../secrets/otp.ts";
import { ByteReader } from "../../containers/byte_reader.ts";
import type { Collector } from "../../collector.ts";
import { formatOtpUri, otpLabel } from "../../../secrets/otp_uri.ts";

// The numbers of the fields in its protocol buffer, and what each enumeration counts.
const PAYLOAD = { account: 1, batchSize: 3, batchIndex: 4, batchId: 5 };
const ACCOUNT = { secret: 1, name: 2, issuer: 3, algorithm: 4, digits: 5, type: 6, counter: 7 };
const ALGORITHMS = ["SHA1", "SHA1", "SHA256", "SHA512", "MD5"];
const DIGITS = ["6", "6", "8"];
const TYPES = ["totp", "hotp", "totp"];
/** A QR code holds less than this. */
const MAX_URI_LENGTH = 65_536;

type Message = Map<number, (bigint | Uint8Array)[]>;

/** The QR codes of "Transfer accounts", as text. One transfer may take several. */
export class Migration {
  readonly #collector: Collector;
  readonly #batches = new Map<bigint, { size: bigint; seen: Set<bigint> }>();

  constructor(collector: Collector) {
    this.#collector = collector;
  }

  /** The `otpauth://` URI of each account in one code. */
  read(uri: string, place: string): string[] {
    const damaged = (): Error =>
      this.#collector.error(place, "the transfer code is damaged or cut short", "scan it again");
    let bytes: Uint8Array;
    try {
      bytes = Uint8Array.fromBase64(decodeURIComponent(/[?&]data=([^&]+)/.exec(uri)![1]));
    } catch {
      throw damaged();
    }
    if (uri.length > MAX_URI_LENGTH) throw damaged();
    const payload = readMessage(bytes, damaged);
    const accounts = payload.get(PAYLOAD.account) ?? [];
    // The fields after the accounts show that the text was not cut off between two of them.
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

  /** Warns of codes that were not scanned, and tells whether there were any codes at all. */
  finish(): boolean {
    for (const { size, seen } of this.#batches.values()) {
      if (seen.size >= size) continue;
      this.#collector.warn(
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
  // A value from a later version is kept, in a form from which tuck makes no code.
  const chosen = (field: number, choices: readonly string[]): string =>
    choices[Number(numberIn(account, field))] ?? `unknown${numberIn(account, field)}`;
  if (bytes(ACCOUNT.secret).length === 0) throw damaged();
  const type = chosen(ACCOUNT.type, TYPES);
  return formatOtpUri(type, name.includes(":") ? name : otpLabel(issuer, name), [
    ["secret", base32Key(bytes(ACCOUNT.secret))],
    ["issuer", issuer],
    ["algorithm", chosen(ACCOUNT.algorithm, ALGORITHMS)],
    ["digits", chosen(ACCOUNT.digits, DIGITS)],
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
    if (wireType !== 0 && wireType !== 2) throw damaged();
    if (!message.has(field)) message.set(field, []);
    message.get(field)!.push(wireType === 0 ? varint() : reader.bytes(Number(varint())));
  }
  return message;
}
