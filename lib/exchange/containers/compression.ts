// Not DecompressionStream: it hands over all that a chunk unpacks to at once, however much that is.
import { gunzipSync, inflateRawSync } from "node:zlib";
import type { Collector } from "../collector.ts";

/** Unpacks data. All that one export unpacks to counts against one limit. */
export function unpack(
  bytes: Uint8Array,
  kind: "gzip" | "deflate",
  collector: Collector,
  most = collector.roomToUnpack,
): Uint8Array {
  let unpacked: Uint8Array;
  try {
    unpacked = (kind === "gzip" ? gunzipSync : inflateRawSync)(bytes, {
      maxOutputLength: most + 1,
    });
  } catch (error) {
    const isTooLarge = (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE";
    if (isTooLarge && most === collector.roomToUnpack) throw unpacksTooFar(collector);
    throw collector.error(undefined, `the ${kind} data is damaged or cut short`);
  }
  if ((collector.roomToUnpack -= unpacked.length) < 0) throw unpacksTooFar(collector);
  // A plain array, since a Buffer's `slice` does not copy.
  return new Uint8Array(unpacked.buffer, unpacked.byteOffset, unpacked.length);
}

/** The refusal of compressed data for what it holds. */
export function unpacksTooFar(collector: Collector): Error {
  return collector.tooMuch(undefined, "it unpacks to more than the limit of 256 MiB");
}
