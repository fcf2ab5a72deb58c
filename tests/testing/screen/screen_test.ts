import assert from "node:assert/strict";
import { fakeProgram } from "../../../lib/testing/mod.ts";
import { failure, sh } from "../fixtures.ts";

const showing = (output: string) =>
  fakeProgram([{ output }, { input: "never" }], { columns: 10, rows: 3, timeout: 1 });

Deno.test("the screen matches regardless of colours and redraws", async () => {
  await using app = await showing("loading\r\x1b[K\x1b[31mre\x1b[1mad\x1b[0mX\by");
  await app.expectScreen("ready");
  await app.expectScreen(/^ready$/);
  await app.expectScreen((screen) => !screen.includes("loading"));
  await failure(app.expectScreen("loading"), "timeout");
});

Deno.test("the screen matches across wrapped rows, but not across separate lines", async () => {
  await using app = await showing("the quick fox漢字\r\nnext");
  assert.deepEqual((await app.expectScreen(/(\w+) fox漢字/)).groups, ["quick"]);
  await app.expectScreen("quick\nfox");
  await failure(app.expectScreen("字next"), "timeout");

  await using wide = await showing("123456789漢字");
  await wide.expectScreen("89漢字");
  await using drawn = await showing("\x1b[1;1H0123456789\x1b[2;1Habc");
  await drawn.expectScreen("89abc");
});

Deno.test("a prompt's last blank matches on the screen", async () => {
  await using app = await showing("Name: ");
  assert.equal((await app.expectScreen("Name: ")).text, "Name: ");
});

Deno.test("a snapshot is trimmed, or whole", async () => {
  await using app = await showing("\r\n a  ");
  assert.equal(app.screen(), "\n a");
  assert.equal(app.screen({ trim: false }), "          \n a        \n          ");
});

Deno.test("the cursor counts wide characters, and can be hidden", async () => {
  await using app = await fakeProgram([
    { output: "\r\n🔑漢e\u0301" },
    { input: "x" },
    { output: "\x1b[?25l" },
  ]);
  assert.deepEqual(app.cursor(), { row: 1, column: 5, visible: true });
  await app.send("x");
  assert.equal(app.cursor().visible, false);
});

Deno.test("a cell has its character and style", async () => {
  await using app = await showing("\x1b[1;4;31;48;2;0;128;255ma\x1b[0;2;3;7;9mb");
  const off = { bold: false, underline: false, dim: false, italic: false };
  assert.deepEqual(app.cell(0, 0), {
    ...off,
    text: "a",
    foreground: 1,
    background: "#0080ff",
    bold: true,
    underline: true,
    inverse: false,
    strikethrough: false,
  });
  assert.deepEqual(app.cell(0, 1), {
    ...off,
    text: "b",
    foreground: undefined,
    background: undefined,
    dim: true,
    italic: true,
    inverse: true,
    strikethrough: true,
  });
  for (const [row, column] of [[3, 0], [0, 10], [-1, 0], [0, -1], [0, 0.5]]) {
    assert.throws(() => app.cell(row, column), RangeError);
  }
});

Deno.test("the scrollback has what scrolled away, and nothing of the alternate screen", async () => {
  await using app = await fakeProgram([
    { output: "a line that wraps\r\n2\r\n3\r\n4\x1b[?1049h\x1b[Hprivate" },
    { input: "q" },
    { output: "\x1b[?1049l" },
  ], { columns: 10, rows: 3 });
  assert.deepEqual([app.isAlternateScreen(), app.screen()], [true, "private"]);
  await app.send("q");
  assert.deepEqual([app.isAlternateScreen(), app.screen()], [false, "2\n3\n4"]);
  assert.equal(app.scrollback(), "a line that wraps\n2\n3\n4");
});

Deno.test("a program that asks for the cursor position gets an answer", async () => {
  await using app = await sh("stty raw -echo; printf '\\n\\nab\\033[6n'; head -c 6 | tr '\\033' E");
  await app.expect("E[3;3R");
});
