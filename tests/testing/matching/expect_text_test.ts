import assert from "node:assert/strict";
import { END, fakeProgram, type ProgramOptions, TIMEOUT } from "../../../lib/testing/mod.ts";
import { missing } from "../../support/programs.ts";
import { fc, runs } from "../../support/property.ts";
import { failure, sh, wire } from "../fixtures.ts";

const printing = (output: string, options?: ProgramOptions) => fakeProgram([{ output }], options);

Deno.test("text is read without its styles, titles and overwritten parts", async () => {
  const readings = {
    "\x1b[1;31mhel\x1b(B\x1b[0mlo\r\nworld": "hello\nworld",
    "\x1b]0;title\x07a\x1b]8;;http://x\x1b\\b\x1bP+q\x1b\\c": "abc",
    "10%\r20%\r\x1b[Kdone": "done",
    "gone\r\x1b[K": "",
    "helxx\b\blo": "hello",
    "a\x1b[3Cb\tc": "a   b   c",
    "ac\b\x1b[@b\x1b[G\x1b[P": "bc",
    "one\x1b[H\x1b[2Jtwo": "one\ntwo",
    "0123456789 \rabc": "0123456789abc",
    "012345678\x1b[?25l銀行e\u0301": "012345678銀行e\u0301",
    "cut\x1b[3": "cut",
  };
  for (const [output, text] of Object.entries(readings)) {
    await using app = await printing(output, { columns: 10 });
    assert.equal((await app.expectText(END)).before, text, JSON.stringify(output));
  }
});

Deno.test("a row reads as the emulator shows it", async () => {
  const step = fc.constantFrom(
    ..."a b c \r \b \t \x1b[C \x1b[2D \x1b[K \x1b[1K \x1b[4G \x1b[2X \x1b[P \x1b[@ \x1b[1m".split(
      " ",
    ),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 20, size: "max" }), async (steps) => {
      await using app = await printing(steps.join(""), { columns: 200 });
      assert.equal((await app.expectText(END)).before.trimEnd(), app.screen());
    }),
    runs(150),
  );
});

Deno.test("a string matches across wrapping and folding, and far above the screen", async () => {
  const output = `hello \x1b[1mwonder\r\nful\x1b[m\r\n  world (1+1)${"\r\n.".repeat(50)}`;
  await using app = await printing(output, { columns: 8, rows: 3, scrollback: 0 });
  await failure(app.expectText("hel lo"), "ended");
  const { text } = await app.expectText("hello wonderful world (1+1)");
  assert.equal(text, "hello wonder\nful\n  world (1+1)");
});

Deno.test("a long text matches after fold", { ignore: missing("fold") }, async () => {
  const text = Array.from({ length: 2000 }, (_, n) => `word${n}`).join(" ");
  await using app = await sh('echo "$TEXT" | fold -w 33', { env: { TEXT: text } });
  assert.equal((await app.expectText(text)).before, "");
});

Deno.test("expectText and expect consume the same output", async () => {
  await using app = await printing("\x1b[1mone\x1b[m two \x1b[32mthree\x1b[m 42\r\nfour one");
  await app.expectText("one");
  assert.equal((await app.expect("\x1b[3")).before, "\x1b[m two ");
  const { before, groups } = await app.expectText(/(\d+)\n/);
  assert.deepEqual([before, groups], ["three ", ["42"]]);
  assert.deepEqual((await app.expectText(["two", "one", "four"])).index, 2);
  await app.expectText("one");
  await failure(app.expectText("one"), "ended");
});

Deno.test("what overwrites consumed text is new, however it arrives", async () => {
  const { app, print } = await wire();
  await using _ = app;
  await print("working");
  await app.expectText("working");
  assert.equal((await app.expectText(["working", TIMEOUT], { timeout: 0 })).index, 1);
  const waiting = app.expectText("done: é");
  for (const byte of new TextEncoder().encode("\r\x1b[32mdone\x1b[m: é")) {
    await print(Uint8Array.of(byte));
  }
  assert.equal((await waiting).before, "");
});

Deno.test("a redraw of part of a line brings back none of the consumed text", async () => {
  await using app = await fakeProgram([{ output: "Progress 20%" }, { input: "x" }, {
    output: "\b\b\b30%",
  }]);
  await app.expectText("Progress 20%");
  await app.send("x");
  assert.equal((await app.expectText("30%")).before, "");
  await app.expectScreen("Progress 30%");
});

Deno.test("a match says how much the buffer dropped before it", async () => {
  for (const call of ["expect", "expectText"] as const) {
    await using app = await printing(`${"x".repeat(97)}a b`, { bufferSize: 10 });
    const { before, dropped } = await app[call]("a");
    assert.deepEqual([before.length, dropped], [7, 90]);
    assert.equal("dropped" in await app[call]("b"), false);
  }
});
