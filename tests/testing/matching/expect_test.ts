import assert from "node:assert/strict";
import { END, fakeProgram, spawn, TIMEOUT } from "../../../lib/testing/mod.ts";
import { failure, sh, wire } from "../fixtures.ts";

const printing = (output: string) => fakeProgram([{ output }, { input: "never" }]);

Deno.test("a match has the text before it and its groups, and the rest stays", async () => {
  await using app = await printing("port 80 open, port 443 shut.");
  const pattern = /(?<port>\d+) (\w+)(!)?/g;
  assert.deepEqual(await app.expect(pattern), {
    before: "port ",
    text: "80 open",
    groups: ["80", "open", ""],
    named: { port: "80" },
    index: 0,
  });
  assert.equal((await app.expect(pattern)).before, ", port ");
  assert.equal((await app.expect((text) => text.endsWith("."))).text, ".");
  await failure(app.expect("port", { timeout: 1 }), "timeout");
  assert.equal(app.output(), "port 80 open, port 443 shut.");
});

Deno.test("text matches wherever the reads split it, even inside a character", async () => {
  const bytes = new TextEncoder().encode("a Éç🔑: b");
  for (let cut = 1; cut < bytes.length; cut++) {
    const { app, print } = await wire();
    await using _ = app;
    const matching = app.expect("Éç🔑: ");
    await print(bytes.subarray(0, cut));
    await print(bytes.subarray(cut));
    assert.equal((await matching).before, "a ");
  }
});

Deno.test("of several alternatives, the earliest in the output wins", async () => {
  await using app = await printing("one two three");
  assert.equal((await app.expect(["two", /on/, "one"])).index, 1);
  assert.equal((await app.expect([TIMEOUT, END, "two"])).index, 2);
});

Deno.test("a timeout and the end of output can be alternatives", async () => {
  await using app = await fakeProgram([{ output: "partial" }, { input: "q" }]);
  const late = await app.expect(["whole", END, TIMEOUT], { timeout: 1 });
  assert.deepEqual([late.index, late.before], [2, "partial"]);
  await app.send("q");
  const ended = await app.expect(["whole", END, TIMEOUT]);
  assert.deepEqual([ended.index, ended.before], [1, "partial"]);
});

Deno.test("a call's own timeout is named in the error, with the screen", async () => {
  await using app = await sh("printf 'Menu\\n\\033[1m1. Quit'; read go", { timeout: 60_000 });
  await app.expectScreen("Quit");
  const error = await failure(app.expect(["Name:\n", /\d\d/], { timeout: 25 }), "timeout");
  assert.equal(
    error.message,
    'Timed out after 25 ms waiting for "Name:\\n" or /\\d\\d/.\n' +
      "The program is still running.\nThe screen:\n  | Menu\n  | 1. Quit",
  );
  assert.match(error.stack!, /expect_test\.ts/);
});

Deno.test("the program's timeout applies to a call that has none", async () => {
  await using app = await fakeProgram([{ input: "x" }], { timeout: 5 });
  assert.match((await failure(app.expectExit(), "timeout")).message, /5 ms .* to exit/);
});

Deno.test("an exit fails the wait at once, and the error has the status", async () => {
  await using app = await sh("echo oops; exit 4", { timeout: Infinity });
  for (
    const call of [() => app.expect("ok"), () => app.expectScreen("ok"), () => app.expectInput()]
  ) {
    const error = await failure(call(), "ended");
    assert.match(error.message, /ended after \d+ ms of waiting for .*\n.*exited with code 4/);
    assert.deepEqual([error.screen, error.status], ["oops", { code: 4 }]);
  }
});

Deno.test("an AbortSignal ends a wait with its reason, and consumes nothing", async () => {
  await using app = await printing("kept");
  const stop = new AbortController();
  const waiting = app.expect("never", { signal: stop.signal });
  stop.abort(new Error("enough"));
  await assert.rejects(waiting, /enough/);
  await assert.rejects(app.expect("kept", { signal: stop.signal }), /enough/);
  await app.expect("kept");
});

Deno.test("a pattern that makes no sense, or throws, fails only its own call", async () => {
  await using app = await printing("text");
  for (const bad of ["", [], undefined, 5]) await assert.rejects(app.expect(bad as ""), TypeError);
  await assert.rejects(app.expect("a", { timeout: -1 }), RangeError);
  await assert.rejects(app.expect(() => assert.fail("mine")), /mine/);
  await app.expect("text");
});

Deno.test("an exit code can be required, or ruled out", async () => {
  await using app = await sh("exit 3");
  assert.deepEqual(await app.expectExit(), { code: 3 });
  await app.expectExit(3);
  await app.expectExit({ not: 0 });
  assert.match((await failure(app.expectExit(0), "mismatch")).message, /code 0\.\n.*code 3/);
  await failure(app.expectExit({ not: 3 }), "mismatch");
});

Deno.test("a program killed by a signal never passes for a success", async () => {
  await using app = await sh("kill -KILL $$");
  const error = await failure(app.expectExit(0), "mismatch");
  assert.match(error.stack!, /killed by SIGKILL[^]*expect_test\.ts/);
});

Deno.test("the buffer keeps only the latest output, yet a waiting call sees all of it", async () => {
  await using app = await spawn(["sh", "-c", "read go; seq 50000"], { bufferSize: 100 });
  const middle = app.expect("\n25000\r\n25001\r");
  await app.sendLine();
  await middle;
  await app.expectExit(0);
  const { before } = await app.expect(END);
  assert.ok(before.length >= 100 && before.length <= 200 && before.endsWith("\n50000\r\n"));
  assert.ok(app.output().length <= 200);
});

Deno.test("a match is found after a flood, when nothing more comes", async () => {
  await using app = await sh("seq 20000; printf 'done> '; read go");
  assert.equal((await app.expect(/(\d+)\s+done> /)).groups[0], "20000");
});

Deno.test("expectInput waits until the program reads, with no prompt to go by", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  const script = "printf busy; until [ -e go ]; do sleep 0.02; done; read a; exec sleep 600";
  await using app = await sh(script, { temporaryCwd: true });
  await app.expect("busy");
  await failure(app.expectInput({ timeout: 150 }), "timeout");
  Deno.writeTextFileSync(`${app.cwd}/go`, "");
  await app.expectInput();
  await app.sendLine("answer");
  await failure(app.expectInput({ timeout: 150 }), "timeout");
});
