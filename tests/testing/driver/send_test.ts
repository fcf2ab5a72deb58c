import assert from "node:assert/strict";
import { END, spawn } from "../../../lib/testing/mod.ts";
import { missing } from "../../support/programs.ts";
import { failure, sh, wire } from "../fixtures.ts";

Deno.test("keys are sent as terminfo says that xterm sends them", {
  ignore: missing("tput"),
}, async () => {
  const { app, print, sent } = await wire();
  await using _ = app;
  const tput = (name: string) =>
    new TextDecoder().decode(
      new Deno.Command("tput", { args: ["-T", "xterm-256color", name] }).outputSync().stdout,
    );
  await print(`${tput("smkx")}ready`);
  await app.expect("ready");
  const capabilities = {
    ...{ up: "kcuu1", down: "kcud1", left: "kcub1", right: "kcuf1", home: "khome", end: "kend" },
    ...{ pageup: "kpp", pagedown: "knp", insert: "kich1", delete: "kdch1" },
    ...{ "shift+tab": "kcbt", "shift+left": "kLFT", "shift+delete": "kDC", "ctrl+f5": "kf29" },
    ...Object.fromEntries(Array.from({ length: 12 }, (_, n) => [`f${n + 1}`, `kf${n + 1}`])),
  };
  for (const [key, capability] of Object.entries(capabilities)) {
    await app.press(key);
    assert.equal(sent.pop(), tput(capability), key);
  }
});

Deno.test("characters take modifiers, and an unknown key is refused", async () => {
  const { app, sent } = await wire();
  await using _ = app;
  await app.press(["up", "Ctrl+C", "alt+b", "shift+g", "G", "+", "alt++", "é", "ctrl+space"]);
  await app.press(["enter", "tab", "escape", "backspace", "ctrl+alt+left"]);
  assert.deepEqual(sent, ["\x1b[A\x03\x1bbGG+\x1b+é\0", "\r\t\x1b\x7f\x1b[1;7D"]);
  for (const key of ["", "retrun", "ctrl+", "ctrl+1", "f13", "constructor"]) {
    await assert.rejects(app.press(key), TypeError);
  }
  await assert.rejects(app.sendLine(5 as unknown as string), TypeError);
});

Deno.test("a paste is bracketed only once the program has asked", async () => {
  const { app, print, sent } = await wire();
  await using _ = app;
  await app.paste("a\nb");
  await print("\x1b[?2004hready");
  await app.expect("ready");
  await app.paste("a\r\nb");
  assert.deepEqual(sent, ["a\rb", "\x1b[200~a\rb\x1b[201~"]);
});

Deno.test("bytes that are not text arrive as they are", async () => {
  await using app = await sh("stty raw -echo; echo ready; head -c 3 | od -An -tx1");
  await app.expect("ready");
  await app.send(new Uint8Array([0xff, 0, 0xc3]));
  await app.expect(/ff +00 +c3/);
});

Deno.test("Ctrl-C and a signal reach the program", async () => {
  await using first = await sh("echo ready; exec sleep 600");
  await first.expect("ready");
  await first.press("ctrl+c");
  assert.deepEqual(await first.expectExit(), { code: 130, signal: "SIGINT" });
  await failure(first.signal("SIGTERM"), "ended");
  await failure(first.send("late"), "ended");

  await using second = await sh("echo ready; exec sleep 600");
  await second.expect("ready");
  await second.signal("SIGTERM");
  await second.expectExit(143);
});

Deno.test("a resize reaches the program and the screen", async () => {
  await using app = await sh("trap 'stty size' WINCH; echo ready; while :; do sleep 0.02; done");
  await app.expect("ready");
  await app.resize(30, 5);
  await app.expect("5 30");
  assert.deepEqual(app.screen({ trim: false }).split("\n").map((row) => row.length), [
    ...Array(5).fill(30),
  ]);
  await assert.rejects(app.resize(0, 5), RangeError);
});

Deno.test("the end of input arrives, even in the middle of a line", async () => {
  for (const input of ["abc\r", "abcd"]) {
    await using app = await spawn(["wc", "-c"]);
    await app.send(input);
    await app.endInput();
    await app.expect(/4\r\n/);
    await app.expectExit(0);
  }
});

Deno.test("a line too long for canonical mode is refused, and the longest arrives whole", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  await using app = await spawn(["wc", "-c"]);
  const error = await failure(app.sendLine("é".repeat(2048)), "link");
  assert.match(error.message, /4095 bytes, so nothing was sent/);
  await app.send("x".repeat(4000));
  await failure(app.send("x".repeat(96)), "link");
  await app.sendLine("x".repeat(95));
  await app.endInput();
  await app.expect("4096\r\n");
});

Deno.test("large sends arrive whole and in order in raw mode", async () => {
  await using app = await sh("stty raw -echo; echo ready; head -c 300000");
  await app.expect("ready\n");
  const parts = ["a", "b", "c"].map((letter) => letter.repeat(100_000));
  await Promise.all(parts.map((part) => app.send(part)));
  assert.ok((await app.expect(END)).before === parts.join(""));
});

Deno.test("a send to a program that never reads times out, or is aborted", async () => {
  await using app = await sh("stty raw -echo; echo ready; exec sleep 600");
  await app.expect("ready");
  const flood = "x".repeat(1_000_000);
  const error = await failure(app.send(flood, { timeout: 30 }), "timeout");
  assert.match(error.message, /after 30 ms trying to send input/);

  const stop = new AbortController();
  const blocked = app.send(flood, { signal: stop.signal });
  await failure(app.press("enter", { timeout: 10 }), "timeout");
  await app.signal("SIGCONT");
  stop.abort(new Error("enough"));
  await assert.rejects(blocked, /enough/);
});
