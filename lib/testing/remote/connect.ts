import { drive, type Program, type ProgramOptions } from "../driver/mod.ts";
import type { ExitStatus, Link, Receiver } from "../link.ts";

/** Both directions of a link, such as a `Deno.TcpConn`. */
export interface StreamPair {
  /** What the far end prints. */
  readable: ReadableStream<Uint8Array>;
  /** What the far end is sent. */
  writable: WritableStream<Uint8Array>;
}

/** Options of {@linkcode connect}. */
export interface ConnectOptions extends ProgramOptions {
  /**
   * How the far end ended: a code, or a status such as a `Deno.ChildProcess` has. It is reported
   * once the output has ended.
   */
  status?: PromiseLike<number | { code: number; signal?: string | null }>;
}

/** Drives whatever is at the far end of a pair of streams. Disposal closes both. */
export function connect(streams: StreamPair, options: ConnectOptions = {}): Promise<Program> {
  const status = statusOf(options.status);
  return drive(options, (receiver) => openStreams(streams, receiver, status));
}

/** Normalises the caller's status. If its promise rejects, there is no status. */
async function statusOf(given: ConnectOptions["status"]): Promise<ExitStatus | undefined> {
  const status = await Promise.resolve(given).catch(() => undefined);
  if (typeof status === "number") return { code: status };
  return status && { code: status.code, ...status.signal ? { signal: status.signal } : {} };
}

function openStreams(
  { readable, writable }: StreamPair,
  receiver: Receiver,
  status: Promise<ExitStatus | undefined>,
): Link {
  if (readable.locked || writable.locked) throw new TypeError("the streams are already in use");
  const reader = readable.getReader();
  const writer = writable.getWriter();
  const reading = read(reader, receiver);
  reading.then(() => status).then(receiver.exit);
  const close = async () => {
    // Neither is awaited: each waits on the far end, which may have stopped reading.
    writer.close().catch(() => {});
    reader.cancel().catch(() => {});
    await reading;
  };
  return {
    write: (bytes) => writer.write(bytes),
    endInput: () => writer.close(),
    hangUp: close,
    close,
  };
}

async function read(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  receiver: Receiver,
): Promise<void> {
  try {
    for (let lastPause = performance.now();;) {
      const { done, value } = await reader.read();
      if (done) break;
      receiver.data(value);
      // A stream that always has a chunk ready would otherwise keep every timeout from firing.
      if (performance.now() - lastPause < 20) continue;
      await new Promise((resolve) => setTimeout(resolve));
      lastPause = performance.now();
    }
    receiver.end();
  } catch (error) {
    receiver.end(error ?? "no reason was given");
  }
}
