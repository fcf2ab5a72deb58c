// Reads a zip archive in memory. fflate would do less: it checks neither sizes nor checksums, so a
// damaged archive would give wrong passwords in silence.

import { crc32 } from "node:zlib";
import { ByteReader } from "./byte_reader.ts";
import type { Collector } from "../collector.ts";
import { unpack, unpacksTooFar } from "./compression.ts";

const SIGNATURES = { file: 0x04034b50, listing: 0x02014b50, end: 0x06054b50, locator: 0x07064b50 };
/** Stands for a number that is in the Zip64 extension. */
const SEE_ZIP64 = 0xffffffff;
const MAX_COMMENT = 65_535;

/** Where managers put their entries: 1Password; Bitwarden and Proton Pass; Dashlane. */
const EXPORTS = [
  /^([^/]+\/)?export\.data$/,
  /^([^/]+\/)?data\.json$/,
  /^([^/]+\/)?(credentials|securenotes|payments|ids|personalinfo|wifi)\.csv$/i,
];

interface Member {
  readonly method: number;
  readonly checksum: number;
  readonly packed: number;
  readonly size: number;
  readonly offset: number;
}

/** The files of an archive. No path in it ever reaches the file system. */
export class Archive {
  readonly #bytes: Uint8Array;
  readonly #collector: Collector;
  readonly #members = new Map<string, Member>();
  readonly #unread = new Set<string>();

  constructor(bytes: Uint8Array, collector: Collector) {
    this.#bytes = bytes;
    this.#collector = collector;
    const [count, listing] = this.#findListing();
    let total = 0;
    for (let index = 0; index < count; index++) {
      const [path, member] = this.#readListed(listing);
      if ((total += member.size) > collector.roomToUnpack) throw unpacksTooFar(collector);
      if (path.endsWith("/")) continue;
      if (this.#members.has(path)) throw this.#damaged();
      this.#members.set(path, member);
      this.#unread.add(path);
    }
  }

  /** The paths of the files that hold entries. */
  exports(): string[] {
    const paths = this.unread();
    const found = EXPORTS.map((pattern) => paths.filter((path) => pattern.test(path)))
      .find((matches) => matches.length > 0);
    if (found !== undefined) return found;
    throw paths.some((path) => path.endsWith("data.pgp"))
      ? this.#collector.error(
        undefined,
        "the export is encrypted with PGP",
        "`unzip -p FILE '*data.pgp' | gpg -d | tuck import -` reads all but its attachments",
      )
      : this.#collector.error(
        undefined,
        "the file is a zip archive or a spreadsheet, with no export that tuck knows",
        "unpack it, or export or save it as CSV",
      );
  }

  /** The paths that nothing has asked for yet. */
  unread(): string[] {
    return [...this.#unread];
  }

  /** The content of a file, if there is one at this path. */
  read(path: string | undefined): Uint8Array | undefined {
    const member = this.#members.get(path ?? "");
    if (member === undefined) return undefined;
    this.#unread.delete(path!);
    const reader = this.#readerAt(member.offset, SIGNATURES.file);
    reader.bytes(22);
    reader.bytes(reader.number(2) + reader.number(2));
    const packed = reader.bytes(member.packed);
    const content = member.method === 0
      ? packed
      : unpack(packed, "deflate", this.#collector, member.size);
    if (content.length !== member.size || crc32(content) !== member.checksum) throw this.#damaged();
    return content;
  }

  /** How many files are listed, and a reader at the first. */
  #findListing(): [number, ByteReader] {
    const signatureAt = (at: number): number => this.#readerAt(at).number(4);
    const last = this.#bytes.length - 22;
    let end = last;
    while (end >= 0 && last - end <= MAX_COMMENT && signatureAt(end) !== SIGNATURES.end) end--;
    if (end < 0 || last - end > MAX_COMMENT) throw this.#damaged();
    const isZip64 = end >= 20 && signatureAt(end - 20) === SIGNATURES.locator;
    const reader = this.#readerAt(isZip64 ? this.#readerAt(end - 12).number(8) + 32 : end + 10);
    const [count, _size, offset] = (isZip64 ? [8, 8, 8] : [2, 4, 4]).map((n) => reader.number(n));
    this.#collector.checkCount(count);
    return [count, this.#readerAt(offset)];
  }

  #readListed(listing: ByteReader): [string, Member] {
    const [signature, , flags, method, , checksum, packed, size, ...rest] = [
      4,
      4,
      2,
      2,
      4,
      4,
      4,
      4,
      2,
      2,
      2,
      8,
      4,
    ].map((n) => listing.number(n));
    const [pathSize, extraSize, commentSize, , offset] = rest;
    if (signature !== SIGNATURES.listing) throw this.#damaged();
    if (flags & 1 || (method !== 0 && method !== 8)) {
      const problem = "the zip archive has a password, or a rare kind of compression";
      throw this.#collector.error(undefined, problem, "give tuck the archive as it was exported");
    }
    const path = new TextDecoder().decode(listing.bytes(pathSize));
    const extra = new ByteReader(listing.bytes(extraSize), this.#damaged);
    listing.bytes(commentSize);

    const numbers = [size, packed, offset];
    if (numbers.includes(SEE_ZIP64)) {
      while (extra.number(2) !== 1) extra.bytes(extra.number(2));
      extra.bytes(2);
    }
    const real = numbers.map((number) => number === SEE_ZIP64 ? extra.number(8) : number);
    return [path, { method, checksum, size: real[0], packed: real[1], offset: real[2] }];
  }

  #readerAt(position: number, signature?: number): ByteReader {
    const reader = new ByteReader(this.#bytes, this.#damaged, position);
    if (signature !== undefined && reader.number(4) !== signature) throw this.#damaged();
    return reader;
  }

  readonly #damaged = (): Error =>
    this.#collector.error(undefined, "the file is a zip archive that is damaged or cut short");
}
