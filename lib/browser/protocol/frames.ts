// Native messaging, as Firefox and Chromium speak it on stdin and stdout: four bytes of length, and
// then that many bytes of JSON. The length is in the machine's byte order, which is little-endian
// wherever Deno runs.

import { concat, tooLarge, TuckError } from "../../base/mod.ts";

const LENGTH_BYTES = 4;
/** A browser disconnects a host that sends more. No honest request comes near it either. */
const MAX_FRAME_BYTES = 1024 * 1024;

/**
 * The body of each frame, until the input ends.
 *
 * @throws {TuckError} if a frame is too large or cut off, since the next one cannot be found then.
 */
export async function* readFrames(input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let unread: Uint8Array = new Uint8Array();
  for await (const chunk of input) {
    unread = concat([unread, chunk]);
    while (unread.length >= LENGTH_BYTES) {
      const length = new DataView(unread.buffer, unread.byteOffset).getUint32(0, true);
      if (length > MAX_FRAME_BYTES) throw tooLarge("a message from the browser", MAX_FRAME_BYTES);
      const end = LENGTH_BYTES + length;
      if (unread.length < end) break;
      yield unread.subarray(LENGTH_BYTES, end);
      unread = unread.subarray(end);
    }
  }
  if (unread.length > 0) throw new TuckError("a message from the browser was cut off");
}

/** The frame for a message. It throws if the browser would refuse its size. */
export function encodeFrame(message: object): Uint8Array {
  const body = new TextEncoder().encode(JSON.stringify(message));
  if (body.length > MAX_FRAME_BYTES) throw tooLarge("the answer", MAX_FRAME_BYTES);
  const length = new Uint8Array(LENGTH_BYTES);
  new DataView(length.buffer).setUint32(0, body.length, true);
  return concat([length, body]);
}
