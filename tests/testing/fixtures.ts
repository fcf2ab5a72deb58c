import assert from "node:assert/strict";
import {
  connect,
  type ConnectOptions,
  ExpectError,
  spawn,
  type SpawnOptions,
} from "../../lib/testing/mod.ts";

/** Runs a shell script on a pseudo-terminal. */
export function sh(script: string, options?: SpawnOptions) {
  return spawn(["sh", "-c", script], options);
}

/** The error that a call fails with, which must be for this reason. */
export async function failure(call: Promise<unknown>, reason: ExpectError["reason"]) {
  const error = await call.then(() => assert.fail("the call succeeded"), (error) => error);
  assert.ok(error instanceof ExpectError, error);
  assert.equal(error.reason, reason, error.message);
  return error;
}

/** Holds this process up, as a loaded machine or a slow test does. */
export function stall(milliseconds: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** A program whose output the test prints, one read at a time. */
export async function wire(options?: ConnectOptions) {
  const output = new TransformStream<Uint8Array, Uint8Array>();
  const writer = output.writable.getWriter();
  const sent: string[] = [];
  const writable = new WritableStream({
    write: (bytes) => void sent.push(new TextDecoder().decode(bytes)),
  });
  const app = await connect({ readable: output.readable, writable }, options);
  const print = (chunk: string | Uint8Array) =>
    writer.write(typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk);
  return { app, print, sent, writer };
}

/** A destination that keeps what is written to it, and takes only a little at a time. */
export class Capture {
  #bytes: number[] = [];

  writeSync(bytes: Uint8Array) {
    this.#bytes.push(...bytes.subarray(0, 50));
    return Math.min(50, bytes.length);
  }

  get bytes() {
    return this.#bytes;
  }

  get text() {
    return new TextDecoder().decode(new Uint8Array(this.#bytes));
  }
}
