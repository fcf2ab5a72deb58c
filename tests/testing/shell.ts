import assert from "node:assert/strict";
import { ExpectError, spawn, type SpawnOptions } from "../../lib/testing/mod.ts";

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
