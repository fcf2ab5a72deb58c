import assert from "node:assert/strict";
import {
  createPrompts,
  EndOfInputError,
  InterruptedError,
  InvalidAnswerError,
  MismatchError,
  readPassword,
  TooLongError,
} from "../../../lib/terminal/mod.ts";
import { readPasswordReadings } from "../../../lib/terminal/prompts/read_password.ts";
import { type FakeInput, FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";
import { fc, runs } from "../../support/property.ts";
import { bytes, emulate, until } from "../support.ts";

const ask = (script: FakeInput[], options = {}) =>
  readPassword("Password: ", { terminal: new FakeTerminal(script), ...options });
const pipe = (...script: FakeInput[]) => new FakeTerminal(script, { interactive: false });

Deno.test("each character gets one mask, and none is shown", async () => {
  for (const [mask, shown] of [[undefined, " ***"], ["🔒", " 🔒🔒🔒"], ["", ""]]) {
    const terminal = new FakeTerminal(["É", "c\u0327", "🔑\r"]);
    assert.equal(await readPassword("Password: ", { terminal, mask }), "Éc\u0327🔑");
    assert.deepEqual(await emulate(terminal), { text: `Password:${shown}`, cursor: [1, 0] });
    assert.equal(terminal.isRaw, false);
  }
});

Deno.test("Backspace erases a grapheme, Ctrl-U everything, and other keys do nothing", async () => {
  assert.equal(await ask(["wrong\x15a👨‍👩‍👧\x7fbc\b\r"]), "ab");
  assert.equal(await ask(["a\x1b[D\x1b[Ab\x01\x19\x1b[Z\x1bx\x1b[3~\x1bOPc\r"]), "abc");
});

Deno.test("Tab is part of a password, and Ctrl-W and Alt-Backspace erase a word", async () => {
  assert.equal(await ask(["ab\tcd\r"]), "ab\tcd");
  assert.equal(await ask(["wrong\x17right\r"]), "right");
  assert.equal(await ask(["one two-three\x17x\r"]), "one x");
  assert.equal(await ask(["one two-three\x1b\x7fx\r"]), "one two-x");
});

Deno.test("the reading of tuck 0.1 follows the answer, only where it differs", async () => {
  const readings = (keys: string, maxLength?: number) =>
    readPasswordReadings("", { terminal: new FakeTerminal([keys, "\r"]), maxLength });
  assert.deepEqual(await readings("plain\x7f"), ["plai"]);
  assert.deepEqual(await readings("ab\tcd"), ["ab\tcd", "abcd"]);
  assert.deepEqual(await readings("wrong\x17right"), ["right", "wrongright"]);
  assert.deepEqual(await readings("ab\t\x7fc"), ["abc", "ac"]);
  assert.deepEqual(await readings("a\tb\x15c"), ["c"]);
  assert.deepEqual(await readings("abc\x17de", 4), ["de"]);
  assert.deepEqual(await readPasswordReadings("", { terminal: pipe("a\tb\n") }), ["a\tb"]);
});

Deno.test("a marked paste is text, never keys", async () => {
  assert.equal(await ask([{ paste: "a\x03\tb\n" }, "c\r"]), "a\tbc");
});

Deno.test("after any typing and erasing, the screen holds the prompt and the masks alone", async () => {
  const steps = fc.array(fc.integer({ min: -40, max: 40 }), { maxLength: 6 });
  const masks = fc.constantFrom("*", "🔒");
  const columns = fc.integer({ min: 5, max: 14 });
  await fc.assert(
    fc.asyncProperty(steps, masks, columns, async (steps, mask, columns) => {
      const script = steps.map((count) => (count < 0 ? "\x7f" : "x").repeat(Math.abs(count)));
      const terminal = new FakeTerminal([...script, "\r"], { columns, rows: 80 });
      const { length } = await readPassword("Password:", { terminal, mask });
      const expected = await emulate(terminal, `Password:${mask.repeat(length)}`);
      assert.equal((await emulate(terminal)).text, expected.text);
    }),
    runs(60),
  );
});

Deno.test("erasing masks that have scrolled off the top brings the prompt back", async () => {
  const script = ["x".repeat(500), "\x7f".repeat(300), "\x7f".repeat(198), "\r"];
  const terminal = new FakeTerminal(script, { columns: 20, rows: 4 });
  await readPassword("Password: ", { terminal });
  assert.equal((await emulate(terminal)).text, "Password: **");
});

Deno.test("clearLine wipes every row of the prompt", async () => {
  const terminal = new FakeTerminal(["x".repeat(50), "\r"], { columns: 20 });
  terminal.write("before\r\n");
  await readPassword("Password: ", { terminal, clearLine: true });
  assert.deepEqual(await emulate(terminal), { text: "before", cursor: [1, 0] });
});

Deno.test("interrupt keys and signals reject, and say which signal", async () => {
  const interrupted = (signal: string) => ({ name: "InterruptedError", signal });
  await assert.rejects(ask(["ab\x03"]), interrupted("SIGINT"));
  await assert.rejects(ask(["ab\x04"]), interrupted("SIGINT"));
  await assert.rejects(ask(["ab", { signal: "SIGHUP" }]), interrupted("SIGHUP"));
  assert.equal(await ask([{ key: "escape" }, "a\r"]), "a");
  await assert.rejects(ask([{ key: "escape" }], { interruptKeys: ["escape"] }), InterruptedError);
});

Deno.test("an early end is an error that carries the text and never prints it", async () => {
  const broken = new Error("line down");
  for (const script of [["hunter2"], ["hunter2", broken]]) {
    const error = await ask(script).catch((error) => error);
    assert.ok(error instanceof EndOfInputError);
    assert.deepEqual([error.typed(), error.cause], ["hunter2", script[1]]);
    const printed = Deno.inspect(error, { showHidden: true, getters: true }) +
      JSON.stringify(error);
    assert.doesNotMatch(printed, /hunter2/);
  }
});

Deno.test("validate asks again, and confirm asks twice", async () => {
  const terminal = new FakeTerminal(["ab\r", "abcd\r", "abcd\r"]);
  const validate = (answer: string) => answer.length < 4 ? "too short" : undefined;
  assert.equal(await readPassword("New: ", { terminal, validate, confirm: true }), "abcd");
  assert.equal((await emulate(terminal)).text, "New: **\ntoo short\nNew: ****\nRepeat: ****");
  await assert.rejects(ask(["one\rtwo\r"], { confirm: "Again: " }), MismatchError);
});

Deno.test("a signal during a slow validate is not lost", async () => {
  const terminal = new FakeTerminal(["pw\r", { signal: "SIGTERM" }]);
  const validate = () => until(() => !terminal.isRaw).then(() => undefined);
  await assert.rejects(readPassword("", { terminal, validate }), { signal: "SIGTERM" });
});

Deno.test("a password past the maximum is refused, never cut short", async () => {
  assert.equal((await ask(["🔑".repeat(4096), "\r"])).length, 8192);
  await assert.rejects(ask(["x".repeat(4097), "\r"]), /4,096 characters/);
  await assert.rejects(ask(["abcdef\x7f\r"], { maxLength: 3 }), TooLongError);
  assert.equal(await ask(["abcdef\x15ab\r"], { maxLength: 3 }), "ab");
});

Deno.test("an abort ends the prompt, and later keys go to the next one", async () => {
  const terminal = new FakeTerminal(["ab"], { keepOpen: true });
  const controller = new AbortController();
  const asking = readPassword("", { terminal, signal: controller.signal });
  await until(() => terminal.output === "**");
  controller.abort(new Error("time is up"));
  await assert.rejects(asking, /time is up/);
  assert.equal(terminal.isRaw, false);
  terminal.play("cd\r");
  assert.equal(await readPassword("", { terminal }), "cd");
});

Deno.test("a dumb terminal gets no escape sequence, and a file gets no mask", async () => {
  const plain = new FakeTerminal(["abc", "\x7f", "\r"], { display: "plain" });
  await readPassword("\x1b[1mKey:\x1b[m ", { terminal: plain });
  assert.equal(plain.output, "Key: ***\b \b\r\n");
  const file = new FakeTerminal(["abc", "\r"], { display: "file" });
  await readPassword("Key: ", { terminal: file, clearLine: true });
  assert.equal(file.output, "Key: \r\n");
});

Deno.test("a program's defaults apply, and a masked answer never enters its history", async () => {
  const terminal = new FakeTerminal(["bodo\r", "pw\r", "pw\r", { key: "up" }, "\r"]);
  const prompts = createPrompts({ terminal, mask: "•" });
  await prompts.readLine("1 ");
  await prompts.readPassword("2 ");
  await prompts.readPassword("3 ", { mask: "#" });
  assert.equal(await prompts.readLine("4 "), "bodo");
  assert.equal((await emulate(terminal)).text, "1 bodo\n2 ••\n3 ##\n4 bodo");
});

Deno.test("a pipe gives each prompt one line, whole or byte by byte, and gets no text", async () => {
  const all = bytes("hello\nhello\r\n\n \ufeffÉç🔑\t\r \nhello");
  for (const terminal of [pipe(all), pipe(...[...all].map((byte) => Uint8Array.of(byte)))]) {
    for (const expected of ["hello", "hello", "", " \ufeffÉç🔑\t\r ", "hello"]) {
      assert.equal(await readPassword("Password: ", { terminal, confirm: true }), expected);
    }
    await assert.rejects(readPassword("Password: ", { terminal }), EndOfInputError);
    assert.equal(terminal.output, "");
  }
});

Deno.test("a bad line on a pipe is a typed error, and the next line is still next", async () => {
  const terminal = pipe(
    Uint8Array.of(0xe9, 0x0a),
    "no\nabcd\nabcdefgh\n🔑🔑🔑\r\n",
    new Error("EIO"),
  );
  const next = () =>
    readPassword("", { terminal, maxLength: 3, validate: (text) => text === "no" ? "bad" : "" });
  await assert.rejects(next(), InvalidAnswerError);
  await assert.rejects(next(), { name: "InvalidAnswerError", message: "bad" });
  await assert.rejects(next(), TooLongError);
  await assert.rejects(next(), TooLongError);
  assert.equal(await next(), "🔑🔑🔑");
  await assert.rejects(next(), { name: "EndOfInputError", message: /could not be read/ });
});
