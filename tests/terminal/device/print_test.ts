import assert from "node:assert/strict";
import { readLine, readPassword, select } from "../../../lib/terminal/mod.ts";
import { FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";
import { emulate, shows } from "../support.ts";

const PROMPTS: [string, (terminal: FakeTerminal) => Promise<string>, string][] = [
  ["a line", (terminal) => readLine("Hello\n> ", { terminal }), "Hello\n> ab"],
  [
    "a long label",
    (terminal) => readLine("0123456789abcdef", { terminal }),
    "0123456789ab\ncdef\nab",
  ],
  [
    "wrapped masks",
    (terminal) => readPassword("Hello\nPassphrase:", { terminal }),
    "Hello\nPassphrase:*\n*",
  ],
  ["a list", (terminal) => select("? ", ["ab", "abc", "x"], { terminal }), "? ab\n> ab\n  abc"],
];

for (const [name, ask, drawn] of PROMPTS) {
  Deno.test(`a printed line goes above ${name}, which is drawn again`, async () => {
    const terminal = new FakeTerminal(["ab"], { keepOpen: true, columns: 12 });
    terminal.print("before");
    const asking = ask(terminal);
    await shows(terminal, `before\n${drawn}`);
    terminal.print("one\ntwo");
    terminal.print("three");
    await shows(terminal, `before\none\ntwo\nthree\n${drawn}`);
    terminal.play("c\r");
    assert.equal(await asking, "abc");
  });
}

Deno.test("a line printed under a full screen comes out afterwards", async () => {
  const terminal = new FakeTerminal([], { keepOpen: true });
  {
    using screen = terminal.fullScreen();
    screen.draw(["frame"]);
    terminal.print("later");
    assert.equal((await emulate(terminal)).text, "frame");
  }
  assert.equal((await emulate(terminal)).text, "later");
});

Deno.test("printing to a pipe or a dumb terminal takes no escape sequence", async () => {
  const pipe = new FakeTerminal([], { interactive: false });
  pipe.print("a\nb");
  assert.equal(pipe.output, "a\nb\n");
  const terminal = new FakeTerminal(["x", "\r"], { display: "plain" });
  await readLine("> ", { terminal, afterKey: ({ text }) => void (text && terminal.print("log")) });
  assert.equal(terminal.output, "> \r\nlog\r\n> x\r\n");
});
