// deno-lint-ignore-file no-explicit-any
import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import ssh2 from "npm:ssh2@1.17.0";
import { connectSsh, END, SpawnError } from "../../../lib/testing/mod.ts";

const hostKey = generateKeyPairSync("ec", { namedCurve: "prime256v1" })
  .privateKey.export({ type: "sec1", format: "pem" });

/** A client that is connected to a new server on loopback, which gives `serve` each request. */
async function loggedIn(serve: (session: any) => void) {
  const server = new ssh2.Server({ hostKeys: [hostKey] }, (peer: any) => {
    peer.on("authentication", (attempt: any) => attempt.accept());
    peer.on("session", (accept: any) => serve(accept()));
    peer.on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = new ssh2.Client();
  client.connect({ host: "127.0.0.1", port: server.address().port, username: "ada" });
  await once(client, "ready");
  return Object.assign(client, {
    async [Symbol.asyncDispose]() {
      await Promise.all([once(client.end(), "close"), new Promise((done) => server.close(done))]);
    },
  });
}

function smallShell(session: any) {
  let channel: any, greeting = "";
  session.on("pty", (accept: any, _: any, { term, cols, rows }: any) => {
    greeting = `${term} ${cols}x${rows}\r\n$ `;
    accept();
  });
  session.on("window-change", (_: any, __: any, { cols, rows }: any) => {
    channel.write(`now ${cols}x${rows}\r\n`);
  });
  session.on("signal", (_: any, __: any, { name }: any) => {
    channel.exit(name);
    channel.end();
  });
  session.on("shell", (accept: any) => {
    channel = accept();
    channel.write(greeting);
    channel.on("data", (bytes: Uint8Array) => {
      if (bytes[0] !== 4) return channel.write(`ran ${bytes}\n`);
      channel.exit(3);
      channel.end("logout");
    });
  });
}

Deno.test("a shell over SSH gets its size, input and resizes, and gives its exit code", async () => {
  await using client = await loggedIn(smallShell);
  await using app = await connectSsh(client, { columns: 40, rows: 10 });
  await app.expectScreen("xterm-256color 40x10\n$");
  await app.sendLine("é");
  await app.expect("ran é\r\n");
  await app.resize(50, 12);
  await app.expect("now 50x12\r\n");
  await app.endInput();
  await app.expectExit(3);
  assert.equal((await app.expect(END)).before, "logout");
});

Deno.test("disposal closes the shell and leaves the client open, and signals pass", async () => {
  const closed = Promise.withResolvers();
  await using client = await loggedIn((session) => smallShell(session.on("close", closed.resolve)));
  await (await connectSsh(client)).close();
  await closed.promise;
  await using app = await connectSsh(client);
  await app.signal("SIGTERM");
  assert.deepEqual(await app.expectExit(), { code: 143, signal: "SIGTERM" });
});

Deno.test("a shell that is refused, unanswered or not connected is a clear error", async () => {
  await using refusing = await loggedIn(() => {});
  await assert.rejects(connectSsh(refusing), SpawnError);
  await using silent = await loggedIn((session) => session.on("pty", () => {}));
  await assert.rejects(connectSsh(silent, { timeout: 20 }), /did not answer in 20 ms/);
  await assert.rejects(connectSsh(new ssh2.Client()), /cannot open a shell: Not connected/);
});

Deno.test("a signal that the protocol cannot name gets no name", async () => {
  await using client = await loggedIn(smallShell);
  let channel: any;
  await using app = await connectSsh({
    shell: (window, opened) =>
      client.shell(window, (error: any, given: any) => opened(error, channel = given)),
  });
  // What ssh2 reports when OpenSSH's server says so. Its own server cannot send this.
  channel.emit("exit", null, "SIGSIG@openssh.com");
  channel.close();
  assert.deepEqual(await app.expectExit(), { code: 255 });
});
