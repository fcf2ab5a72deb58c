import type { Display, Size } from "./device.ts";
import { writerTo } from "./output.ts";
import { Terminal } from "./terminal.ts";

/** The two directions of a connection, as a `Deno.Conn` has them. */
export interface StreamPair {
  /** What the other end types. */
  readonly readable: ReadableStream<Uint8Array>;
  /** What the other end sees. */
  readonly writable: WritableStream<Uint8Array>;
}

/** Options of {@linkcode streamTerminal}. */
export interface StreamTerminalOptions {
  /** Whether the other end is a terminal in raw mode (the default), or sends lines. */
  interactive?: boolean;
  /** What the other end can show. Default `"ansi"`. */
  display?: Display;
  /** The size of its window now. Default 80 by 24. */
  size?: () => Size;
}

/** A terminal at the other end of two Web Streams, which are locked only while in use. */
export function streamTerminal(streams: StreamPair, options: StreamTerminalOptions = {}): Terminal {
  const { interactive = true, display = "ansi", size = () => ({ columns: 80, rows: 24 }) } =
    options;
  return new Terminal({
    interactive,
    display,
    size,
    write: writerTo(streams.writable),
    read: (signal) => readChunk(streams.readable, signal),
  });
}

async function readChunk(
  readable: ReadableStream<Uint8Array>,
  signal?: AbortSignal,
): Promise<Uint8Array | null> {
  signal?.throwIfAborted();
  const reader = readable.getReader();
  // Releasing the lock rejects the pending read and leaves its bytes in the stream.
  const release = () => reader.releaseLock();
  signal?.addEventListener("abort", release);
  try {
    while (true) {
      const { done, value } = await reader.read();
      if (done || value.length > 0) return value ?? null;
    }
  } finally {
    signal?.removeEventListener("abort", release);
    release();
  }
}
