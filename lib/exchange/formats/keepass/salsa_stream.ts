import { salsa20 } from "../../../base/salsa.ts";
import { hash } from "./kdbx_format.ts";

const NONCE = Uint8Array.fromHex("e830094b97205d2a");
const BLOCK = 64;

/** The Salsa20 stream that protects values in KDBX 3. It goes on from one call to the next. */
export function salsaValueStream(streamKey: Uint8Array): (bytes: Uint8Array) => Uint8Array {
  const key = hash("sha256", streamKey);
  let position = 0;
  return (bytes) => {
    // The cipher can only begin at a block.
    const skip = position % BLOCK;
    const padded = new Uint8Array(skip + bytes.length);
    padded.set(bytes, skip);
    salsa20(key, NONCE, padded, padded, Math.floor(position / BLOCK));
    position += bytes.length;
    return padded.subarray(skip);
  };
}
