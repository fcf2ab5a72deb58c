import assert from "node:assert/strict";
import { connect, END } from "../../lib/testing/mod.ts";
import { failure, wire } from "./fixtures.ts";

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
