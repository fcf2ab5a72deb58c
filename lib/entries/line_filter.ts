import { ACCESS_NAME } from "./line.ts";
import { withoutNumber } from "./names.ts";

const LINE_FEED = 0x0a;
const NOT_ASCII = 0x80;

/**
 * Drops the lines of plaintext that cannot affect which entry has the label `name`, so that one
 * look-up need not hold and index a large vault. It keeps the access log, and any line in doubt.
 */
export function onlyLinesFor(name: string): TransformStream<Uint8Array, Uint8Array> {
  const starts = [withoutNumber(name.normalize("NFC")), ACCESS_NAME]
    .map((start) => new TextEncoder().encode(start));
  /** Whether the unfinished line of the last chunk is kept; undefined at the start of a line. */
  let keeping: boolean | undefined;

  function mayMatch(chunk: Uint8Array, start: number, wanted: Uint8Array): boolean {
    for (let i = 0; i < wanted.length && start + i < chunk.length; i++) {
      // Outside ASCII, different bytes may be the same name in NFC.
      if (chunk[start + i] !== wanted[i]) return (chunk[start + i] | wanted[i]) >= NOT_ASCII;
    }
    return true;
  }

  return new TransformStream({
    transform(chunk, controller) {
      let size = 0;
      for (let start = 0, end; start < chunk.length; start = end) {
        end = chunk.indexOf(LINE_FEED, start) + 1 || chunk.length;
        keeping ??= starts.some((wanted) => mayMatch(chunk, start, wanted));
        const finished = chunk[end - 1] === LINE_FEED;
        // Move the kept lines to the front of the chunk, over those that were dropped.
        if (keeping) {
          chunk.copyWithin(size, start, end);
          size += end - start;
        }
        if (finished) keeping = undefined;
      }
      if (size > 0) controller.enqueue(chunk.slice(0, size));
    },
  });
}
