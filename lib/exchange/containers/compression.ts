// DecompressionStream is not used, because it cannot be bounded: it returns all that a chunk
// decompresses to at once, however much that is.

import { gunzipSync, inflateRawSync } from "node:zlib";
import type { Source } from "../source.ts";

/**
 * Decompresses data, and counts the result against the export's limit.
 *
 * @param maxBytes The size that an archive states for the data. More than that means damage.
 */
export function decompress(
  bytes: Uint8Array,
  kind: "gzip" | "deflate",
  source: Source,
  maxBytes = source.bytesLeftToDecompress,
): Uint8Array {
  let result: Uint8Array;
  try {
    const run = kind === "gzip" ? gunzipSync : inflateRawSync;
    result = run(bytes, { maxOutputLength: maxBytes + 1 });
  } catch (error) {
    const isTooLarge = (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE";
    if (isTooLarge && maxBytes === source.bytesLeftToDecompress) throw tooLargeDecompressed(source);
    throw source.error(`the ${kind} data is damaged or cut short`);
  }
  source.bytesLeftToDecompress -= result.length;
  if (source.bytesLeftToDecompress < 0) throw tooLargeDecompressed(source);
  // zlib returns a Buffer, whose `slice` does not copy as callers expect it to.
  return new Uint8Array(result.buffer, result.byteOffset, result.length);
}

/** The error for an export that decompresses to more than the limit. */
export function tooLargeDecompressed(source: Source): Error {
  return source.overLimit("it unpacks to more than the limit of 256 MiB");
}
