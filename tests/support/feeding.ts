/** A stream of `bytes`, cut wherever `nextSize` says. */
export function feed(bytes: Uint8Array, nextSize: (offset: number) => number) {
  let offset = 0;
  return new ReadableStream<Uint8Array>({
    pull(controller) {
      if (offset < bytes.length) {
        controller.enqueue(bytes.slice(offset, offset += nextSize(offset)));
      } else controller.close();
    },
  });
}

/** Seeded numbers from 0 up to `limit`, for tests that are not properties. */
export function seeded(seed: number) {
  return (limit: number) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor(seed / 2 ** 32 * limit);
  };
}

export async function collect(stream: ReadableStream<Uint8Array>) {
  return new Uint8Array(await new Blob(await Array.fromAsync(stream) as BlobPart[]).arrayBuffer());
}

export const encode = (text: string) => new TextEncoder().encode(text);
export const decode = (bytes: Uint8Array) =>
  new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
