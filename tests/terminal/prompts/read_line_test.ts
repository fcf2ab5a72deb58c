import assert from "node:assert/strict";
import {
  EndOfInputError,
  InterruptedError,
  LineEditor,
  readLine,
  type ReadLineOptions,
  TooLongError,
} from "../../../lib/terminal/mod.ts";
import {
  type FakeInput,
  FakeTerminal,
  type FakeTerminalOptions,
} from "../../../lib/testing/fakes/fake_terminal.ts";
import { emulate, key, until } from "../support.ts";

const ask = (script: FakeInput[], options: ReadLineOptions = {}) =>
  readLine("> ", { terminal: new FakeTerminal(script), ...options });

/** The screen and the output while the prompt waits, after this script. */
async function during(script: FakeInput[], options: ReadLineOptions & FakeTerminalOptions = {}) {
  const terminal = new FakeTerminal([...script, { key: "f12" }, "\r"], options);
  if (options.position) terminal.write(`${"#".repeat(20)}\r\n`.repeat(3));
  let output = "";
  const beforeKey = ({ name }: { name: string }) =>
    void (name === "f12" && (output = terminal.output));
  await readLine("> ", { ...options, terminal, beforeKey });
  return { ...await emulate(terminal, output), output };
}

Deno.test("edits in the middle of wide text are drawn where they belong", async () => {
  const { text, cursor } = await during(["銀行🔑ab", "\x1b[D\x1b[D", "\x7f", "é"]);
  assert.deepEqual([text, cursor], ["> 銀行éab", [0, 7]]);
});

Deno.test("Up recalls history, and the field can start with text", async () => {
  assert.equal(await ask([{ key: "up" }, "2\r"], { history: ["bank", "gmail"] }), "gmail2");
  assert.equal(await ask(["\x7f!\r"], { text: "hi?" }), "hi!");
});

Deno.test("Ctrl-D deletes, or ends an empty line; Ctrl-C interrupts", async () => {
  assert.equal(await ask(["ab\x01\x04\r"]), "b");
  await assert.rejects(ask(["\x04"]), EndOfInputError);
  await assert.rejects(ask(["ab\x03"]), InterruptedError);
});

Deno.test("Ctrl-L clears the window and keeps the line", async () => {
  const { text, output } = await during(["ab", "\x0c"]);
  assert.equal(text, "> ab");
  assert.ok(output.includes("\x1b[2J"));
});

Deno.test("a long line scrolls sideways, with marks for what is hidden", async () => {
  const alphabet = "abcdefghijklmnopqrstuvwxyz";
  assert.equal((await during([alphabet], { columns: 13 })).text, "> …stuvwxyz");
  assert.equal((await during([alphabet, "\x01"], { columns: 13 })).text, "> abcdefghi…");
  assert.equal((await during([alphabet, "\x02".repeat(15)], { columns: 13 })).text, "> …lmnopqrs…");
});

Deno.test("the field follows a resize", async () => {
  const script = ["abcdefghijklmnop", { resize: { columns: 30, rows: 5 } }];
  assert.equal((await during(script, { columns: 13 })).text, "> abcdefghijklmnop");
});

Deno.test("a prompt at a fixed place touches nothing else, and redraws only what changed", async () => {
  const options = { position: { row: 1, column: 3 }, width: 8, columns: 20 };
  const { text, cursor } = await during(["abcdefghijkl", "\x15", "xy"], options);
  assert.deepEqual(text.split("\n"), ["#".repeat(20), "###> xy      #######", "#".repeat(20)]);
  assert.deepEqual(cursor, [1, 7]);
  const before = await during(["abc"], options);
  const after = await during(["abc", "d"], options);
  assert.equal(after.output.slice(before.output.length), "\x1b[2;9Hd");
});

Deno.test("hooks change, swallow and see keys", async () => {
  const seen: string[] = [];
  const answer = await ask(["a1b\t\r"], {
    beforeKey(pressed, line) {
      if (/\d/.test(pressed.text)) return null;
      if (pressed.name === "tab") return new LineEditor({ text: `${line.text}-done` });
      if (pressed.text) return key(pressed.text.toUpperCase());
    },
    afterKey: (_, line) => void seen.push(line.text),
  });
  assert.equal(answer, "AB-done");
  assert.deepEqual(seen, ["A", "AB", "AB-done", "AB-done"]);
});

Deno.test("validate shows its message and asks again; clearLine leaves nothing", async () => {
  const terminal = new FakeTerminal(["x\r", "42\r"]);
  const validate = (text: string) => /^\d+$/.test(text) ? undefined : "digits only";
  assert.equal(await readLine("Age: ", { terminal, validate, clearLine: true }), "42");
  assert.deepEqual(await emulate(terminal), { text: "Age: x\ndigits only", cursor: [2, 0] });
});

Deno.test("a line past the maximum is refused unless it is corrected", async () => {
  await assert.rejects(ask(["abcd\r"], { maxLength: 3 }), TooLongError);
  await assert.rejects(ask([{ paste: "x".repeat(4097) }, "\r"]), TooLongError);
  assert.equal(await ask(["abcd\x7fx\r"], { maxLength: 3 }), "abx");
});

Deno.test("a 4,096-character paste is drawn once, marked or not", async () => {
  const text = "0123456789abcdef".repeat(256);
  for (const paste of [text, { paste: text }]) {
    const { output } = await during([paste]);
    assert.equal(output, `> \x1b[?2004h…${text.slice(-75)}`);
  }
});

Deno.test("a pasted line break does not submit", async () => {
  assert.equal(await ask([{ paste: "one\ntwo\n" }, "!\r"]), "one two!");
});

Deno.test("plain mode edits without any escape sequence", async () => {
  const script = ["hello world", "\x01", "\x04", "J", "\x05", "\x17"];
  const { text, output } = await during(script, { display: "plain" });
  assert.equal(text, "> Jello");
  assert.ok(!output.includes("\x1b"));
});

Deno.test("what is typed is not echoed into a file", async () => {
  assert.equal((await during(["gmail hunter2"], { display: "file" })).output, "> ");
});

Deno.test("control characters in the history are shown, not obeyed", async () => {
  assert.equal((await during([{ key: "up" }], { history: ["a\x1b[2Jb"] })).text, "> a␛[2Jb");
});

Deno.test("a search shows its query and what it found, and Enter takes that", async () => {
  const history = ["bank", "gmail"];
  assert.equal(await ask(["\x12ban\r"], { history }), "bank");
  assert.equal(await ask(["\x12zz\r"], { history }), "");
  assert.equal(await ask(["\x12ma", { key: "escape" }, "-\r"], { history }), "g-mail");
  await assert.rejects(ask(["\x12\x03"]), InterruptedError);
  const found = await during(["\x12an"], { history });
  assert.deepEqual([found.text, found.cursor], ["> (search: an) bank", [0, 16]]);
  assert.equal((await during(["\x12anz"], { history })).text, "> (no match: anz) bank");
});

Deno.test("Ctrl-X swallows the next key, but never an interrupt", async () => {
  assert.equal(await ask(["a\x18\rb\r"]), "ab");
  await assert.rejects(ask(["\x18\x03"]), InterruptedError);
});

const NAMES = ["work/mail", "work/map", "home", "é🔑", "é🔒", "x\x1b[2J", "xy"];
const complete = (before: string) => NAMES.filter((name) => name.startsWith(before));

Deno.test("Tab completes as far as the candidates agree, and then lists them", async () => {
  assert.equal(await ask(["h\t\r"], { complete }), "home");
  assert.equal(await ask(["w\ti\t\r"], { complete }), "work/mail");
  assert.equal(await ask(["h!\x02\t?\r"], { complete }), "home?!");
  assert.equal(await ask(["é\t\r"], { complete }), "é");
  assert.equal(await ask(["zz\t\r"], { complete }), "zz");
  assert.equal(await ask(["h\t\x1f\r"], { complete }), "h");
  assert.equal(await ask(["mail\t\r"], { complete: () => ["a/mail", "a/mail2x"] }), "a/mail");
  assert.equal(await ask(["mail\t\r"], { complete: () => ["a/mail", "b/mail"] }), "mail");
  assert.equal((await during(["w\t\t"], { complete })).text, "work/mail  work/map\n> work/ma");
  assert.equal((await during(["x\t"], { complete })).text, "x␛[2J  xy\n> x");
  assert.doesNotMatch((await during(["x\t"], { complete, display: "file" })).output, /x/);
});

Deno.test("hooks can be asynchronous, keep the keys in order, and can be aborted", async () => {
  const later = <T>(value: T) => new Promise<T>((resolve) => setTimeout(resolve, 1, value));
  const answer = await ask(["1h\t!\r"], {
    beforeKey: ({ text }) => later(text === "1" ? null : undefined),
    complete: (before) => later(complete(before)),
  });
  assert.equal(answer, "home!");
  const stop = new AbortController();
  let isStuck = false;
  const stuck = () => new Promise<string[]>(() => isStuck = true);
  const asking = ask(["\t"], { complete: stuck, signal: stop.signal });
  await until(() => isStuck);
  stop.abort(new Error("enough"));
  await assert.rejects(asking, /enough/);
});

Deno.test("the overflow marks and the step of scrolling can be chosen", async () => {
  const shown = async (keys: string, options: ReadLineOptions) =>
    (await during([..."abcdefghijklm", keys], { columns: 13, ...options })).text;
  const overflowMarks = { left: "<<", right: "" };
  assert.equal(await shown("n", { overflowMarks }), "> <<hijklmn");
  assert.equal(await shown("\x01", { overflowMarks }), "> abcdefghij");
  assert.equal(await shown("n", { scrollStep: 5 }), "> …klmn");
  assert.equal(await shown("n" + "\x02".repeat(5), { scrollStep: 5 }), "> …fghijklm…");
  await assert.rejects(ask(["\r"], { scrollStep: 0 }), RangeError);
});

Deno.test("a hook can scroll the field, as far as the cursor stays in view", async () => {
  for (const [presses, shown] of [[1, "> …jklmnopq…"], [9, "> …efghijkl…"]] as const) {
    const keys = "abcdefghijklmnopqrstuvwxyz" + "\x02".repeat(15) + "\x1b[5~".repeat(presses);
    const terminal = new FakeTerminal([keys, "\r"], { columns: 13 });
    await readLine("> ", {
      terminal,
      beforeKey: ({ name }, line) => name === "pageup" ? line.scrollTo(line.scroll - 2) : undefined,
    });
    assert.equal((await emulate(terminal)).text, shown);
  }
});

Deno.test("a line can stop taking keys at the maximum instead", async () => {
  const options = { maxLength: 3, stopAtMaxLength: true };
  const terminal = new FakeTerminal(["abcd\x01x\r"]);
  assert.equal(await readLine("", { ...options, terminal }), "abc");
  assert.ok(terminal.output.includes("\x07"));
  assert.equal(await ask([{ paste: "abe\u0301f" }, "\r"], options), "ab");
  const pipe = new FakeTerminal(["abcd\n"], { interactive: false });
  await assert.rejects(readLine("", { ...options, terminal: pipe }), TooLongError);
});

Deno.test("an interrupt key that no key is called is a TypeError", async () => {
  for (const name of ["ctrl-c", "^C", "esc", "ctrl+", "", "\x03", "f21", "alt+ctrl+c"]) {
    await assert.rejects(ask(["\r"], { interruptKeys: [name] }), TypeError, name);
  }
  const interruptKeys = ["Ctrl+Q", "ctrl+alt+left", "f10", "f20", "+", "é"];
  await assert.rejects(ask(["\x11"], { interruptKeys }), InterruptedError);
});
