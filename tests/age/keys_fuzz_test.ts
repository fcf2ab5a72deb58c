// The parsers of keys and of a plugin's stanzas.

import assert from "node:assert/strict";
import { encrypt, parsePublicKey, parseSecretKey } from "../../lib/age/mod.ts";
import { formatStanza, readStanzas } from "../../lib/age/plugin/stanzas.ts";
import { encodeWire, WireReader } from "../../lib/age/ssh/wire.ts";
import { TuckError } from "../../mod.ts";
import { Sandbox } from "../support/cli.ts";
import { encode, feed } from "../support/feeding.ts";
import { answering, KEY_PASSPHRASE, opened, pluginKey, sshKey } from "../support/keys.ts";
import { missing } from "../support/programs.ts";
import { fc, runs } from "../support/property.ts";

const needs = { ignore: missing("ssh-keygen") };
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 2 })), {
  minLength: 1,
  maxLength: 3,
});

/** Each edit replaces a few bytes at some place with others. */
function edited(bytes: Uint8Array, changes: [number, number, Uint8Array][]) {
  const result = [...bytes];
  for (const [at, count, added] of changes) result.splice(at % bytes.length, count, ...added);
  return Uint8Array.from(result);
}

/** Lets a refusal pass if it is in tuck's words and quotes nothing that looks like a key. */
function refusal(error: unknown): undefined {
  if (!(error instanceof TuckError)) throw error;
  assert.doesNotMatch(`${error.message} ${error.hint}`, /[\w+/]{20}|\p{Cc}/u);
}

Deno.test("an altered private key is refused, or is still that key", needs, async () => {
  using box = new Sandbox();
  const samples = await Promise.all([
    sshKey(box, "a"),
    sshKey(box, "b", ["-t", "rsa"]),
    sshKey(box, "c", ["-t", "rsa", "-m", "PEM"]),
  ]);
  const property = fc.asyncProperty(fc.constantFrom(...samples), edits, async (sample, changes) => {
    const [, begin, body, end] = /^(.*\n)([^-]*)(.*\n)$/.exec(sample.secret)!;
    const altered = edited(Uint8Array.fromBase64(body), changes).toBase64();
    const text = begin + altered.replace(/.{1,64}/g, "$&\n") + end;
    const key = await parseSecretKey(text).catch(refusal);
    if (!key) return;
    // Whatever it calls its public half, it must be able to open what is sent there.
    const [own] = await key.publicKeys();
    const { file } = await encrypt(encode("hello"), [own.recipient()]);
    assert.equal(await opened(file, [key]), "hello");
  });
  await fc.assert(property, runs(150));
});

Deno.test("an altered protected key is refused, or is still that key", needs, async () => {
  using box = new Sandbox();
  const { secret, line } = await sshKey(box, "a", [], KEY_PASSPHRASE);
  const [, begin, body, end] = /^(.*\n)([^-]*)(.*\n)$/.exec(secret)!;
  const bytes = Uint8Array.fromBase64(body);
  const rounds = bytes.toHex().indexOf("00000002000000010000") / 2;
  const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(7), async (at, bit) => {
    // More rounds would only make the test slow.
    fc.pre(at < rounds || at >= rounds + 4);
    const altered = bytes.with(at, bytes[at] ^ 1 << bit).toBase64();
    const person = { ...answering(KEY_PASSPHRASE), interactive: () => Promise.resolve(false) };
    const key = await parseSecretKey(`${begin}${altered}\n${end}`, person)
      .then(async (key) => (await key?.unlock?.(), key)).catch(refusal);
    if (key) assert.ok(line.startsWith((await key.publicKeys())[0].text!));
  });
  await fc.assert(property, runs(15));
});

Deno.test("an altered public key is refused, or has one spelling", needs, async () => {
  using box = new Sandbox();
  const lines = [
    `no-pty,command="a \\" b" ${(await sshKey(box, "a")).line}`,
    (await sshKey(box, "b", ["-t", "rsa"])).line,
    pluginKey("test").recipient,
  ];
  const property = fc.asyncProperty(fc.constantFrom(...lines), edits, async (line, changes) => {
    const key = await parsePublicKey(new TextDecoder().decode(edited(encode(line), changes)))
      .catch(refusal);
    if (!key) return;
    assert.equal((await parsePublicKey(key.text))?.text, key.text);
    if (key.stanzaType) await encrypt(encode("hello"), [key.recipient()]);
  });
  await fc.assert(property, runs(300));
});

Deno.test("SSH's encoding gives back what was put in", () => {
  const values = [fc.nat(2 ** 32 - 1), fc.bigInt({ min: 0n }), fc.uint8Array()] as const;
  const property = fc.property(...values, (number, integer, bytes) => {
    const encoded = encodeWire(number, integer, bytes);
    const read = (from: WireReader) => [from.uint32(), from.integer(), from.bytes(), from.atEnd];
    assert.deepEqual(read(new WireReader(encoded)), [number, integer, bytes, true]);
    assert.throws(() => read(new WireReader(encoded.subarray(0, -1))), RangeError);
  });
  fc.assert(property, runs(200));
});

const stanzas = fc.array(
  fc.record({
    args: fc.array(fc.stringMatching(/^[!-~]{1,8}$/), { minLength: 1, maxLength: 3 }),
    body: fc.oneof(fc.uint8Array({ size: "medium" }), fc.constant(new Uint8Array(48))),
  }, { noNullPrototype: true }),
  { minLength: 1, maxLength: 4 },
);
const formatted = (all: { args: string[]; body: Uint8Array }[]) =>
  encode(all.map(({ args, body }) => formatStanza(args, body)).join(""));

Deno.test("stanzas are read the same whole, in pieces and byte by byte", async () => {
  const property = fc.asyncProperty(stanzas, fc.constantFrom(1, 7, 1e6), async (all, size) => {
    assert.deepEqual(await Array.fromAsync(readStanzas(feed(formatted(all), () => size))), all);
  });
  await fc.assert(property, runs(100));
});

Deno.test("altered stanzas are a SyntaxError, or are read as they are written", async () => {
  const property = fc.asyncProperty(stanzas, edits, async (all, changes) => {
    const bytes = edited(formatted(all), changes);
    const read = await Array.fromAsync(readStanzas(feed(bytes, () => 50)))
      .catch((error) => (assert.ok(error instanceof SyntaxError), []));
    assert.deepEqual(bytes.slice(0, formatted(read).length), formatted(read));
  });
  await fc.assert(property, runs(300));
});
