import { abortable } from "../abortable.ts";
import type { TerminalDevice } from "./device.ts";

type Read = TerminalDevice["read"];

/**
 * Reads a terminal. `Deno.stdin.read` cannot be cancelled: it would keep the process alive and
 * take the next key from a child process or the shell. `node:tty` polls, so it can stop.
 */
export function ttyReader(openDescriptor: () => number): Read {
  let stream: { pause(): void; resume(): void } | undefined;
  let arrival = Promise.withResolvers<void>();
  const chunks: Uint8Array[] = [];
  let isWaiting = false;
  let ended = false;
  let failure: unknown;

  function open() {
    const callback = (length: number, buffer: Uint8Array) => {
      chunks.push(buffer.slice(0, length));
      buffer.fill(0, 0, length);
      arrival.resolve();
      return false;
    };
    const end = (error?: unknown) => {
      ended = true;
      failure ??= error;
      arrival.resolve();
    };
    const { ReadStream } = process.getBuiltinModule("node:tty");
    const options = { onread: { buffer: new Uint8Array(16 * 1024), callback } };
    return new ReadStream(openDescriptor(), options).on("end", end).on("error", end);
  }

  return async (signal) => {
    if (chunks.length === 0 && !ended) {
      arrival = Promise.withResolvers();
      isWaiting = true;
      (stream ??= open()).resume();
      try {
        await abortable(arrival.promise, signal);
      } finally {
        isWaiting = false;
        stream.pause();
        // `resume` starts the reading once more on the next tick, which undoes a pause before that.
        process.nextTick(() => isWaiting || stream!.pause());
      }
    }
    if (chunks.length === 0 && failure) throw failure;
    return chunks.shift() ?? null;
  };
}

/** Reads piped stdin a byte at a time, so that what follows an answer stays in the pipe. */
export function pipeReader(): Read {
  let pending: Promise<Uint8Array | null> | undefined;
  return async (signal) => {
    if (pending) setStdinKeepsAlive(true);
    const byte = new Uint8Array(1);
    pending ??= Deno.stdin.read(byte).then((length) =>
      length === null ? null : byte.slice(0, length)
    );
    try {
      const chunk = await abortable(pending, signal);
      pending = undefined;
      return chunk;
    } catch (error) {
      // An aborted read goes on. Its byte is kept for the next prompt.
      setStdinKeepsAlive(false);
      throw error;
    }
  };
}

/**
 * Sets whether a pending read of stdin keeps the process alive. Deno offers this only under a
 * private symbol. If a later Deno drops that, an aborted read delays the exit until input arrives.
 */
function setStdinKeepsAlive(keepsAlive: boolean): void {
  const symbol = Object.getOwnPropertySymbols(Object.getPrototypeOf(Deno.stdin))
    .find(({ description }) => description === (keepsAlive ? "REF" : "UNREF"));
  if (symbol) Reflect.get(Deno.stdin, symbol).call(Deno.stdin);
}
