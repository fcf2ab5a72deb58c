/** Reads the fields of a binary format in turn. Reading past the end throws `damaged()`. */
export class ByteReader {
  position: number;
  readonly #bytes: Uint8Array;
  readonly #damaged: () => Error;

  constructor(bytes: Uint8Array, damaged: () => Error, position = 0) {
    this.#bytes = bytes;
    this.#damaged = damaged;
    this.position = position;
  }

  get done(): boolean {
    return this.position >= this.#bytes.length;
  }

  /** The next `count` bytes, or all the rest. They are not copied. */
  bytes(count = this.#bytes.length - this.position): Uint8Array {
    if (!(count >= 0 && this.position + count <= this.#bytes.length)) throw this.#damaged();
    return this.#bytes.subarray(this.position, this.position += count);
  }

  /** Passes over `count` bytes. */
  skip(count: number): void {
    this.bytes(count);
  }

  /** An unsigned little-endian number of `size` bytes. */
  number(size: number): number {
    return fromLittleEndian(this.bytes(size));
  }
}

/** Bytes as an unsigned little-endian number. */
export function fromLittleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
}

/** The inverse of {@linkcode fromLittleEndian}. */
export function toLittleEndian(number: number, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, i) => Math.floor(number / 256 ** i) % 256);
}
