import assert from "node:assert/strict";
import { concat, TuckError } from "../../lib/base/mod.ts";
import { ACTIONS } from "../../lib/browser/host/actions.ts";
import { readFrames } from "../../lib/browser/protocol/mod.ts";
import { fc, runs } from "../support/property.ts";
import { frameOf, type Message } from "./extension.ts";
import { Desktop } from "./support.ts";

const SITE = "https://mail.example.org";

async function framesIn(bytes: Uint8Array, chunkSize: number) {
  const chunks = [];
  for (let i = 0; i < bytes.length; i += chunkSize) chunks.push(bytes.slice(i, i + chunkSize));
  return await Array.fromAsync(readFrames(ReadableStream.from(chunks)));
}

Deno.test("frames come out as they went in, however they are split; a cut one is an error", async () => {
  const bodies = fc.array(fc.uint8Array({ maxLength: 300 }), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(bodies, fc.integer({ min: 1, max: 50 }), async (bodies, chunkSize) => {
      const bytes = concat(bodies.map(frameOf));
      assert.deepEqual(await framesIn(bytes, chunkSize), bodies);
      await assert.rejects(framesIn(bytes.subarray(0, -1), chunkSize), /cut off/);
    }),
    runs(200),
  );
});

Deno.test("any bytes give frames that account for all of them, or a clear error", async () => {
  const byte = fc.oneof(fc.constantFrom(0, 0, 1), fc.nat(255));
  await fc.assert(
    fc.asyncProperty(fc.array(byte, { maxLength: 40 }), async (numbers) => {
      const bytes = Uint8Array.from(numbers);
      const outcome = await framesIn(bytes, 3).catch((error) => error);
      if (Array.isArray(outcome)) assert.deepEqual(concat(outcome.map(frameOf)), bytes);
      else assert.ok(outcome instanceof TuckError);
    }),
    runs(500),
  );
});

Deno.test("a bad message gets the protocol's error, and the host goes on", async (t) => {
  using desktop = await Desktop.holding({
    mail: { password: "hunter2", url: SITE },
    huge: { password: "x".repeat(900_000), url: "https://huge.example" },
  });
  await using extension = await desktop.paired();
  const before = desktop.bytes();
  const send = (message: Message) => extension.exchange(JSON.stringify(message));
  const sealed = (plain: string) => extension.seal("get-logins", plain);

  await t.step("each kind has its code", async () => {
    const good = sealed('{"action":"get-logins"}');
    const replies = [
      await extension.exchange(""),
      await extension.exchange("{not json"),
      await extension.exchange(Uint8Array.of(0xff)),
      await extension.exchange("[".repeat(100_000)),
      await send({ action: 1 }),
      await send({ action: "constructor" }),
      await send({ action: "passkeys-get", requestID: "1f" }),
      await send({ action: "change-public-keys", publicKey: "AAAA", nonce: good.nonce }),
      await send({ ...good, nonce: sealed("").nonce }),
      await send({ ...good, nonce: "AAAA" }),
      await send({ ...good, message: "*" }),
      await send(sealed("hunter2")),
      await send(sealed('{"action":"get-totp"}')),
      await extension.ask("get-logins", { keys: [{ key: extension.idKey }] }),
      await extension.logins("https://huge.example"),
    ];
    assert.deepEqual(
      replies.map(({ errorCode }) => errorCode),
      [13, 13, 13, 13, 12, 12, 12, 9, 4, 4, 4, 13, 12, 14, 6],
    );
    assert.deepEqual(replies[6], {
      action: "passkeys-get",
      errorCode: 12,
      error: "tuck does not support this action",
      requestID: "1f",
    });
    assert.equal(replies.at(-1)!.error, "the answer is larger than the limit of 1 MiB");
  });

  await t.step("a nonce carries into its next byte, and wraps", async () => {
    for (const count of [1, 24]) {
      const nonce = new Uint8Array(24).fill(0xff, 0, count);
      assert.deepEqual(await extension.ask("get-databasehash", {}, {}, nonce), {});
    }
  });

  await t.step("whatever is in the envelope", async () => {
    const value = fc.oneof(fc.jsonValue(), fc.base64String());
    const envelope = fc.record({
      action: fc.oneof(fc.constantFrom(...ACTIONS.keys()), value),
      message: value,
      nonce: fc.oneof(fc.constant(sealed("").nonce), value),
      requestID: value,
    }, { requiredKeys: [] });
    const body = fc.oneof(fc.uint8Array(), fc.json(), envelope.map((one) => JSON.stringify(one)));
    await fc.assert(
      fc.asyncProperty(body, async (body) => {
        assert.ok([4, 12, 13].includes((await extension.exchange(body)).errorCode));
      }),
      runs(300),
    );
  });

  await t.step("and whatever is in the box", async () => {
    const reads = ["get-databasehash", "get-logins", "get-totp", "create-new-group"];
    const value = fc.oneof(fc.jsonValue(), fc.webUrl(), fc.string({ unit: "binary" }));
    const names = fc.constantFrom("url", "uuid", "groupName", "connectedKeys", "keys", "__proto__");
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...reads),
        fc.dictionary(names, value),
        async (a, fields) => {
          const reply = await extension.ask(a, { keys: [{ key: extension.idKey }], ...fields });
          assert.doesNotMatch(JSON.stringify(reply), /hunter2|"unexpected /);
          await extension.ask("test-associate", { key: extension.idKey });
        },
      ),
      runs(200),
    );
  });

  assert.deepEqual([await extension.names(SITE), desktop.bytes()], [["mail"], before]);
  await extension.close();
  assert.deepEqual(await extension.ended(), { code: 0, stderr: "" });
});

Deno.test("a message that is too large or cut off ends the host with one line on stderr", async () => {
  using desktop = new Desktop();
  const host = (stdin: Uint8Array) => desktop.tuck(["browser", "host", "firefox"], { stdin });
  assert.deepEqual(await host(Uint8Array.of(1, 0, 16, 0)), {
    code: 1,
    stdout: "",
    stderr: "tuck: a message from the browser is larger than the limit of 1 MiB\n",
  });
  assert.deepEqual(await host(frameOf("hunter2").subarray(0, -1)), {
    code: 1,
    stdout: "",
    stderr: "tuck: a message from the browser was cut off\n",
  });
});
