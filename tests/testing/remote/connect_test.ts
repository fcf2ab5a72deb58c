import assert from "node:assert/strict";
import { connect, END } from "../../../lib/testing/mod.ts";
import { until } from "../../terminal/support.ts";
import { failure, wire } from "../fixtures.ts";

async function tcpPair() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const dialling = Deno.connect({ hostname: "127.0.0.1", port: listener.addr.port });
  const [near, far] = await Promise.all([dialling, listener.accept()]);
  return [await connect(near), await connect(far)];
}

Deno.test("a TCP connection is driven like a program", async () => {
  const [client, server] = await tcpPair();
  await using _client = client, _server = server;
  await server.send("login: ");
  await client.expectInput();
  await client.expectScreen("login: ");
  await client.sendSecret("hunter2");
  await server.expect("hunter2\r");
  await server.send("bye");
  await server.close();
  assert.equal((await client.expect(END)).before, "login: bye");
  assert.match((await failure(client.expectExit(0), "link")).message, /gave no exit status/);
});

Deno.test("ending the input closes the writable stream, and output still comes", async () => {
  const shout = new TransformStream<Uint8Array, Uint8Array>({
    flush: (output) => output.enqueue(new TextEncoder().encode(" flushed")),
  });
  await using app = await connect(shout);
  await app.send("sent");
  await app.endInput();
  assert.equal((await app.expect(END)).before, "sent flushed");
});

Deno.test("what streams cannot do is a clear error", async () => {
  const { app } = await wire();
  await using _ = app;
  assert.match((await failure(app.signal("SIGINT"), "link")).message, /carries no signals/);
  assert.throws(() => app.mode(), /only a spawned program/);
});

Deno.test("a broken link is an error, not the end of output", async () => {
  const { app, print, writer } = await wire();
  await using _ = app;
  await print("some");
  await writer.abort(new Error("cable pulled"));
  assert.match((await failure(app.expect(END), "link")).message, /The link broke: cable pulled/);
  await app.expect("some");
});

Deno.test("timeouts and disposal work on a link that floods and never reads", async () => {
  let cancelled = false;
  const app = await connect({
    readable: new ReadableStream({
      pull: (output) => output.enqueue(new TextEncoder().encode("\x1b[6n")),
      cancel: () => void (cancelled = true),
    }),
    writable: new WritableStream({ write: () => new Promise(() => {}) }),
  }, { timeout: 10 });
  await failure(app.expect("never"), "timeout");
  await failure(app.send("x"), "timeout");
  const waiting = failure(app.send("x", { timeout: Infinity }), "ended");
  await app.close();
  await waiting;
  assert.ok(cancelled);
});

Deno.test("streams can be given an exit status, which follows their output", async () => {
  const child = new Deno.Command("sh", {
    args: ["-c", "echo bye; kill $$"],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const { stdout: readable, stdin: writable, status } = child;
  await using app = await connect({ readable, writable }, { status });
  assert.deepEqual(await app.expectExit(), { code: 143, signal: "SIGTERM" });
  assert.equal(app.output(), "bye\n");

  const early = await wire({ status: Promise.resolve(3) });
  await using _ = early.app;
  await failure(early.app.expectExit(3, { timeout: 5 }), "timeout");
  await early.writer.close();
  await early.app.expectExit(3);
});

Deno.test("a status that fails or never comes does not hold anything up", async () => {
  const failing = await wire({ status: Promise.reject(new Error("lost")) });
  await failing.writer.close();
  await failure(failing.app.expectExit(0), "link");
  await failing.app.close();
  const { app } = await wire({ status: new Promise(() => {}) });
  await failure(app.setEcho(false), "link");
  await app.close();
  assert.equal(app.running, false);
});

Deno.test("a program that asks for the colours or the size is answered", async () => {
  const { app, print, sent } = await wire({ columns: 40, rows: 10 });
  await using _ = app;
  await print("\x1b]11;?\x07\x1b]10;?\x1b\\\x1b]11;red\x07\x1b[18t");
  await until(() => sent.join("").endsWith("t"));
  const answers = "\x1b]11;rgb:1717/1b1b/2222\x1b\\\x1b]10;rgb:d8d8/dede/e9e9\x1b\\\x1b[8;10;40t";
  assert.equal(sent.join(""), answers);
});
