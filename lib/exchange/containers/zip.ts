// Reads a zip archive in memory, by PKWARE's APPNOTE. fflate is not used, because it checks neither
// sizes nor checksums, so a damaged archive would give wrong passwords in silence.

import { crc32 } from "node:zlib";
import type { Source } from "../source.ts";
import { ByteReader } from "./byte_reader.ts";
import { decompress, tooLargeDecompressed } from "./compression.ts";

const SIGNATURE = {
  localHeader: 0x04034b50,
  directoryHeader: 0x02014b50,
  endRecord: 0x06054b50,
  zip64Locator: 0x07064b50,
};
const METHOD = { stored: 0, deflate: 8 };
const ENCRYPTED_FLAG = 1;
const END_RECORD_BYTES = 22;
const MAX_COMMENT_BYTES = 65_535;
const ZIP64_LOCATOR_BYTES = 20;
const ZIP64_EXTRA_ID = 1;
/** A size or offset with this value is too large for its field, and is in the Zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;

/** A file of the archive, as the central directory describes it. */
interface Member {
  readonly path: string;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly compressedSize: number;
  /** Where its local header is. */
  readonly offset: number;
}

/** The files of an archive. No path in it ever reaches the file system. */
export class Archive {
  readonly #bytes: Uint8Array;
  readonly #source: Source;
  readonly #members = new Map<string, Member>();
  readonly #unread = new Set<string>();

  constructor(bytes: Uint8Array, source: Source) {
    this.#bytes = bytes;
    this.#source = source;
    const { count, offset } = this.#findDirectory();
    source.checkEntryCount(count);
    const directory = this.#readerAt(offset);
    let totalSize = 0;
    for (let index = 0; index < count; index++) {
      const member = this.#readDirectoryHeader(directory);
      totalSize += member.size;
      if (totalSize > source.bytesLeftToDecompress) throw tooLargeDecompressed(source);
      if (member.path.endsWith("/")) continue;
      if (this.#members.has(member.path)) throw this.#damaged();
      this.#members.set(member.path, member);
      this.#unread.add(member.path);
    }
  }

  /** The paths of the files that have not been read yet. */
  unread(): string[] {
    return [...this.#unread];
  }

  /** The content of a file, if there is one at this path. */
  read(path: string | undefined): Uint8Array | undefined {
    const member = this.#members.get(path ?? "");
    if (member === undefined) return undefined;
    this.#unread.delete(member.path);

    const reader = this.#readerAt(member.offset);
    if (reader.number(4) !== SIGNATURE.localHeader) throw this.#damaged();
    reader.skip(22); // version, flags, method, time, checksum and sizes, as in the directory
    const pathLength = reader.number(2);
    const extraLength = reader.number(2);
    reader.skip(pathLength + extraLength);
    const data = reader.bytes(member.compressedSize);
    const content = member.method === METHOD.stored
      ? data
      : decompress(data, "deflate", this.#source, member.size);
    if (content.length !== member.size || crc32(content) !== member.checksum) throw this.#damaged();
    return content;
  }

  /** How many files the central directory lists, and where it begins. */
  #findDirectory(): { count: number; offset: number } {
    const end = this.#findEndRecord();
    const locator = end - ZIP64_LOCATOR_BYTES;
    if (locator < 0 || this.#readerAt(locator).number(4) !== SIGNATURE.zip64Locator) {
      const record = this.#readerAt(end);
      record.skip(10); // signature, disk numbers, and the count on this disk
      const count = record.number(2);
      record.skip(4); // the directory's size
      return { count, offset: record.number(4) };
    }
    const locatorReader = this.#readerAt(locator);
    locatorReader.skip(8); // signature and disk number
    const record = this.#readerAt(locatorReader.number(8));
    record.skip(32); // signature, size, versions, disk numbers, and the count on this disk
    const count = record.number(8);
    record.skip(8); // the directory's size
    return { count, offset: record.number(8) };
  }

  /** The end record is last in the file but for a comment, so it is searched for backwards. */
  #findEndRecord(): number {
    const latest = this.#bytes.length - END_RECORD_BYTES;
    const earliest = Math.max(0, latest - MAX_COMMENT_BYTES);
    for (let position = latest; position >= earliest; position--) {
      if (this.#readerAt(position).number(4) === SIGNATURE.endRecord) return position;
    }
    throw this.#damaged();
  }

  #readDirectoryHeader(directory: ByteReader): Member {
    const signature = directory.number(4);
    directory.skip(4); // versions
    const flags = directory.number(2);
    const method = directory.number(2);
    directory.skip(4); // time and date
    const checksum = directory.number(4);
    const compressedSize = directory.number(4);
    const size = directory.number(4);
    const pathLength = directory.number(2);
    const extraLength = directory.number(2);
    const commentLength = directory.number(2);
    directory.skip(8); // disk number and attributes
    const offset = directory.number(4);

    if (signature !== SIGNATURE.directoryHeader) throw this.#damaged();
    if (flags & ENCRYPTED_FLAG || (method !== METHOD.stored && method !== METHOD.deflate)) {
      throw this.#source.error(
        "the zip archive has a password, or a rare kind of compression",
        "give tuck the archive as it was exported",
      );
    }
    const path = new TextDecoder().decode(directory.bytes(pathLength));
    const extra = new ByteReader(directory.bytes(extraLength), this.#damaged);
    directory.skip(commentLength);

    if ([size, compressedSize, offset].includes(SEE_ZIP64)) skipToZip64Values(extra);
    // The extra field has only the values that did not fit, in this order.
    const widen = (value: number): number => value === SEE_ZIP64 ? extra.number(8) : value;
    return {
      path,
      method,
      checksum,
      size: widen(size),
      compressedSize: widen(compressedSize),
      offset: widen(offset),
    };
  }

  #readerAt(position: number): ByteReader {
    return new ByteReader(this.#bytes, this.#damaged, position);
  }

  readonly #damaged = (): Error =>
    this.#source.error("the file is a zip archive that is damaged or cut short");
}

/** Each extra field is an id, a length and that many bytes. */
function skipToZip64Values(extra: ByteReader): void {
  while (true) {
    const id = extra.number(2);
    const length = extra.number(2);
    if (id === ZIP64_EXTRA_ID) return;
    extra.skip(length);
  }
}
