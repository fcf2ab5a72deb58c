import assert from "node:assert/strict";
import { encrypt, readHeader } from "../../lib/age/mod.ts";
import { streamOf } from "../../lib/base/mod.ts";
import { keyPair } from "../support/age.ts";
import { encode } from "../support/feeding.ts";
import { underPassphrase } from "../support/keys.ts";

Deno.test("armor that ends early is called cut short, and a blank file no age file", async () => {
  const armor = await underPassphrase("hello");
  const headerOf = (text: string) => readHeader(streamOf(encode(text)));
  await assert.rejects(headerOf(armor.slice(0, 60)), { message: "is damaged: it is cut short" });
  await assert.rejects(headerOf("\n"), { message: "is not an age file" });
});

Deno.test("reading a header stops at its end, however large the file is", async () => {
  const { file } = await encrypt(new Uint8Array(2 ** 19), [(await keyPair()).recipient]);
  const { bytes, stanzas } = await readHeader(streamOf(file));
  assert.deepEqual(stanzas.map(({ args }) => args[0]), ["X25519"]);
  assert.ok(bytes.length <= 2 ** 16, `${bytes.length} bytes were read`);
});
