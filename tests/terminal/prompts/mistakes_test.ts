// What a caller without a type checker gets wrong.

import assert from "node:assert/strict";
import {
  confirm,
  InterruptedError,
  readLine,
  readPassword,
  select,
} from "../../../lib/terminal/mod.ts";
import { FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";

type Ask = (prompt: string, options: object) => Promise<unknown>;
const choose: Ask = (prompt, options) => select(prompt, ["a"], options);

Deno.test("a wrong option is a TypeError that names it", async () => {
  const mistakes: [Ask, object][] = [
    [confirm, { default: "no" }],
    [readLine, { interruptKeys: "ctrl+c" }],
    [readLine, { maxLength: NaN }],
    [readLine, { width: NaN }],
    [readLine, { position: [1, 2] }],
    [readLine, { history: "abc" }],
    [readLine, { text: 5 }],
    [readLine, { complete: () => "abcdef" }],
    [readLine, { beforeKey: () => 1 }],
    [readLine, { validate: () => true }],
    [readPassword, { validate: () => Promise.resolve(true) }],
    [readPassword, { mask: false }],
    [choose, { label: () => undefined }],
    [choose, { rows: NaN }],
  ];
  for (const [ask, options] of mistakes) {
    const terminal = new FakeTerminal(["\t\r"]);
    const message = new RegExp(`^${Object.keys(options)[0]} (must|cannot) `);
    await assert.rejects(ask("> ", { terminal, ...options }), { name: "TypeError", message });
    assert.equal(terminal.isRaw, false);
  }
  assert.throws(() => new FakeTerminal().print(42 as never), /^TypeError: print /);
});

Deno.test("loose options that do what was meant are taken", async () => {
  const ask = (keys: string, options: object) =>
    readLine("> ", { terminal: new FakeTerminal([keys]), ...options });
  const validate = (answer: string) => answer === "" && "say something";
  assert.equal(await ask("\ra\r", { validate, maxLength: "3", position: null, mask: false }), "a");
  assert.equal(await ask("a\t\r", { maxLength: Infinity, complete: () => undefined }), "a");
  const beforeKey = ({ text }: { text: string }) => text ? { text: "y" } : undefined;
  assert.equal(await ask("a\r", { beforeKey }), "y");
  await assert.rejects(ask("\x1b", { interruptKeys: ["Escape"] }), InterruptedError);
});
