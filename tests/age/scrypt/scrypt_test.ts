import assert from "node:assert/strict";
import { Scrypt } from "../../../lib/age/scrypt/scrypt.ts";
import { ScryptWorker } from "../../../lib/age/scrypt/worker.ts";
import { encode } from "../../support/feeding.ts";

Deno.test("the worker itself derives the same key as node:crypto, and nothing once stopped", async () => {
  const job = { cost: 2 ** 8, input: { passphrase: encode("Éç🔑\0"), salt: encode("salt") } };
  const worker = new ScryptWorker();
  const key = await worker.run(job);
  worker.stop();
  assert.deepEqual(key, new Uint8Array(await new Scrypt().derive("Éç🔑\0", encode("salt"), 8)));
  assert.equal(await worker.run(job), null);
});
