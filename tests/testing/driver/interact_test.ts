import assert from "node:assert/strict";
import { FakeTerminal, spawn, TIMEOUT } from "../../../lib/testing/mod.ts";
import { emulate, shows, until } from "../../terminal/support.ts";
import { Capture, sh, wire } from "../fixtures.ts";

Deno.test("the person sees the prompt, types unrecorded, and hands back with Ctrl-]", async () => {
  const log = new Capture();
  const script = `stty -echo; printf 'PIN: '; read pin; echo "\${#pin} digits"; read go; stty size`;
  await using app = await sh(script, { log });
  await app.expect("PIN: ");
  const terminal = new FakeTerminal(["ZQXJ\r"], { keepOpen: true, columns: 50, rows: 9 });
  const handed = app.interact({ terminal });
  await shows(terminal, "PIN: 4 digits");
  terminal.play({ key: "ctrl+]" });
  await handed;
  assert.deepEqual([terminal.isRaw, app.running], [false, true]);
  assert.equal((await app.expect(["digits", TIMEOUT], { timeout: 0 })).index, 1);
  await app.sendLine();
  await app.expect("9 50");
  assert.doesNotMatch(log.text, /[ZQXJ]/);
});

Deno.test("queries are left to the person's terminal, which is restored afterwards", async () => {
  const { app, print, sent } = await wire();
  await using _ = app;
  await print("\x1b[?1049h\x1b[2;3Hframe");
  await app.expect("frame");
  const terminal = new FakeTerminal([], { keepOpen: true });
  terminal.write("mine\r\n");
  const stop = new AbortController();
  const handed = app.interact({ terminal, signal: stop.signal });
  await shows(terminal, "\n  frame");
  await print("\x1b[6n");
  await until(() => terminal.output.includes("\x1b[6n"));
  stop.abort(new Error("enough"));
  await assert.rejects(handed, /enough/);
  assert.deepEqual([sent, (await emulate(terminal)).text], [[], "mine"]);
  const pipe = new FakeTerminal([], { interactive: false });
  await assert.rejects(app.interact({ terminal: pipe }), { name: "NoTerminalError" });
});

Deno.test("on a real terminal, Ctrl-Z and Ctrl-C go to the program until it ends", async () => {
  const code = `import { spawn } from "${import.meta.resolve("../../../lib/testing/mod.ts")}";
    await using app = await spawn(["sh", "-c", "stty raw; echo ready; head -c 2 | od -An -tx1"]);
    await app.expect("ready");
    await app.interact();
    console.log("running: " + app.running);`;
  await using outer = await spawn([Deno.execPath(), "eval", code], { timeout: 60_000 });
  await outer.expectText("ready");
  await outer.press(["ctrl+z", "ctrl+c"]);
  await outer.expectText("1a 03 running: false");
  await outer.expectExit(0);
  assert.deepEqual([outer.mode().echo, outer.mode().canonical], [true, true]);
});
