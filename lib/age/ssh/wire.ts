// SSH's binary encoding (RFC 4251, section 5).

import { concat } from "../../base/mod.ts";

/** Reads values in turn. Reading past the end throws a RangeError. */
export class WireReader {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#rest = bytes;
  }

  get atEnd(): boolean {
    return this.#rest.length === 0;
  }

  uint32(): number {
    return this.take(4).reduce((number, byte) => number * 256 + byte, 0);
  }

  bytes(): Uint8Array<ArrayBuffer> {
    return this.take(this.uint32());
  }

  text(): string {
    return new TextDecoder().decode(this.bytes());
  }

  /** An `mpint` that is not negative. */
  integer(): bigint {
    const bytes = this.bytes();
    if (bytes[0] >= 0x80) throw new RangeError("a negative number");
    return fromBigEndian(bytes);
  }

  /** So many bytes, with no length before them. */
  take(count: number): Uint8Array<ArrayBuffer> {
    if (count > this.#rest.length) throw new RangeError("cut short");
    const taken = this.#rest.slice(0, count);
    this.#rest = this.#rest.subarray(count);
    return taken;
  }
}

/** Encodes values in turn: a number as `uint32`, a bigint as `mpint`, and the rest as `string`. */
export function encodeWire(
  ...values: (number | bigint | string | Uint8Array)[]
): Uint8Array<ArrayBuffer> {
  return concat(values.map((value): Uint8Array => {
    if (typeof value === "number") return Uint8Array.fromHex(value.toString(16).padStart(8, "0"));
    if (typeof value === "string") return encodeWire(new TextEncoder().encode(value));
    if (typeof value !== "bigint") return concat([encodeWire(value.length), value]);
    const bytes = toBigEndian(value);
    // A first byte with its top bit set would read as negative, so a zero goes before it.
    return encodeWire(bytes[0] < 0x80 ? bytes : concat([new Uint8Array(1), bytes]));
  }));
}

/** Big-endian bytes as a number. */
export function fromBigEndian(bytes: Uint8Array): bigint {
  return BigInt(`0x0${bytes.toHex()}`);
}

/** A number in as few big-endian bytes as hold it. */
export function toBigEndian(integer: bigint): Uint8Array {
  const hex = integer.toString(16);
  return Uint8Array.fromHex(hex.length % 2 ? `0${hex}` : hex);
}
