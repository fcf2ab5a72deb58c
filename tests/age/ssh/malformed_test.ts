import assert from "node:assert/strict";
import { parsePublicKey } from "../../../lib/age/mod.ts";
import { sshEd25519 } from "../../../lib/age/ssh/ed25519.ts";
import { encodeWire, WireReader } from "../../../lib/age/ssh/wire.ts";

const lineOf = (type: string, ...numbers: bigint[]) =>
  `${type} ${encodeWire(type, ...numbers).toBase64()}`;

Deno.test("an RSA key with an impossible exponent is no key, and a DSA key is named", async () => {
  const modulus = 2n ** 2047n + 1n;
  assert.equal((await parsePublicKey(lineOf("ssh-rsa", 3n, modulus)))?.stanzaType, "ssh-rsa");
  for (const exponent of [1n, 4n, 2n ** 31n + 1n]) {
    assert.equal(await parsePublicKey(lineOf("ssh-rsa", exponent, modulus)), undefined);
  }
  await assert.rejects(parsePublicKey(lineOf("ssh-dss")), /cannot encrypt to a DSA key/);
});

Deno.test("a number with its top bit set is refused as negative", () => {
  assert.equal(new WireReader(encodeWire(Uint8Array.of(0x7f))).integer(), 127n);
  assert.throws(() => new WireReader(encodeWire(Uint8Array.of(0x80))).integer(), RangeError);
});

Deno.test("an ssh-ed25519 stanza opens only with its one argument in canonical form", async () => {
  const pair = await sshEd25519.pairFromJwk({ d: "A".repeat(43) });
  const fileKey = new Uint8Array(16).fill(7);
  const { args: [share], body } = await pair.wrap(fileKey);
  assert.deepEqual(await pair.unwrap({ args: [share], body }), fileKey);
  for (const args of [[share, "more"], [`${share}=`]]) {
    await assert.rejects(pair.unwrap({ args, body }), RangeError);
  }
});
