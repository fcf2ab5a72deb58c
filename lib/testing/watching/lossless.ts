// Bytes as text and back. A byte that is not UTF-8 becomes a lone surrogate, which no real text
// holds, so that secrets can be looked for in output that must be copied exactly.

const ESCAPE = 0xdc00;
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

const lengthOf = (lead: number) => lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

function decoded(bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** The text that {@linkcode toBytes} turns back into these very bytes. */
export function toText(bytes: Uint8Array): string {
  let text = decoded(bytes);
  if (text !== undefined) return text;
  text = "";
  for (let at = 0; at < bytes.length;) {
    const length = lengthOf(bytes[at]);
    const character = bytes[at] < 0x80
      ? String.fromCharCode(bytes[at])
      : length > 1 && decoded(bytes.subarray(at, at + length));
    text += character || String.fromCharCode(ESCAPE + bytes[at]);
    at += character ? length : 1;
  }
  return text;
}

/** UTF-8, and the bytes that {@linkcode toText} could not decode. */
export function toBytes(text: string): Uint8Array {
  const encoder = new TextEncoder();
  if (text.isWellFormed()) return encoder.encode(text);
  return Uint8Array.from(
    text.split(/([\udc80-\udcff])/u).flatMap((part, index) =>
      index % 2 === 1 ? [part.charCodeAt(0) - ESCAPE] : [...encoder.encode(part)]
    ),
  );
}

/**
 * The index of an incomplete character at the end of the bytes, or their length if there is none.
 */
export function unfinishedFrom(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3); at--) {
    if ((bytes[at] & 0xc0) !== 0x80) {
      return at + lengthOf(bytes[at]) > bytes.length ? at : bytes.length;
    }
  }
  return bytes.length;
}
