import { tooLarge } from "./limits.ts";

const CHUNK_BYTES = 64 * 1024;

/** Joins chunks into one array. */
export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}

/** Whether two arrays hold the same bytes. Not in constant time. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** The bytes as text, a byte-order mark included, or undefined if they are not UTF-8. */
export function utf8Text(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Writes all the bytes, since one write may take only some. */
export async function writeAll(to: Pick<Deno.FsFile, "write">, bytes: Uint8Array): Promise<void> {
  while (bytes.length > 0) bytes = bytes.subarray(await to.write(bytes));
}

/**
 * What a file or stdin gives, read by read. It stands in for `readable`, whose first use makes Deno
 * load Web Streams, which an unlocked read can do without.
 */
export async function* chunksOf(from: Pick<Deno.FsFile, "read">): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  for (let count; (count = await from.read(buffer)) !== null;) yield buffer.slice(0, count);
}

/**
 * Reads a stream to its end, and refuses it as soon as it passes `limit` bytes.
 *
 * @param expectedBytes An upper estimate of the size. With it, each chunk is copied into one buffer
 *   as it arrives. Chunks that are kept until the end survive the young-generation garbage
 *   collections, and leave the heap that much larger.
 */
export async function readStream(
  stream: AsyncIterable<Uint8Array>,
  limit: number,
  what: string,
  expectedBytes = 0,
): Promise<Uint8Array<ArrayBuffer>> {
  const start = new Uint8Array(Math.min(expectedBytes, limit));
  const rest: Uint8Array[] = [];
  let size = 0;
  let filled = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit) throw tooLarge(what, limit);
    if (size > start.length) rest.push(chunk);
    else {
      start.set(chunk, filled);
      filled = size;
    }
  }
  return size === filled ? start.subarray(0, size) : concat([start.subarray(0, filled), ...rest]);
}

/** Reads a file, a pipe or a device of at most `limit` bytes. */
export async function readFile(path: string, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  using file = await Deno.open(path);
  const { size } = await file.stat();
  if (size > limit) throw tooLarge(path, limit);
  const start = new Uint8Array(size);
  let filled = 0;
  for (let count; filled < size && (count = await file.read(start.subarray(filled)));) {
    filled += count;
  }
  // The size is only a guess: a pipe has none, and a file may grow.
  const rest = await readStream(chunksOf(file), limit, path);
  if (filled + rest.length > limit) throw tooLarge(path, limit);
  if (filled === 0) return rest;
  return rest.length === 0 ? start.subarray(0, filled) : concat([start.subarray(0, filled), rest]);
}

/** Whether a file can be read and holds exactly these bytes. It is read in pieces. */
export async function fileHolds(path: string, bytes: Uint8Array): Promise<boolean> {
  using file = await Deno.open(path).catch(() => undefined);
  const chunk = new Uint8Array(16 * CHUNK_BYTES);
  let offset = 0;
  for (let count; (count = await file?.read(chunk).catch(() => null));) {
    if (!equalBytes(chunk.subarray(0, count), bytes.subarray(offset, offset += count))) {
      return false;
    }
  }
  return offset === bytes.length;
}

/** Bytes as a stream, in pieces, so that a pipeline never holds several whole copies. */
export function streamOf(bytes: Uint8Array): ReadableStream<Uint8Array> {
  let offset = 0;
  return new ReadableStream({
    pull(controller) {
      if (offset < bytes.length) controller.enqueue(bytes.subarray(offset, offset += CHUNK_BYTES));
      else controller.close();
    },
  });
}
