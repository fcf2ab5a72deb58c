import assert from "node:assert/strict";
import {
  EndOfInputError,
  InterruptedError,
  InvalidAnswerError,
  select,
  Terminal,
} from "../../../lib/terminal/mod.ts";
import { type FakeInput, FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";
import { emulate, shows } from "../support.ts";

const NAMES = ["work/mail", "home/mail", "mail", "Bank"];
const ask = (script: FakeInput[], items = NAMES) =>
  select("Which? ", items, { terminal: new FakeTerminal(script) });

Deno.test("the arrows move through the list, and round its ends", async () => {
  assert.equal(await ask(["\r"]), "work/mail");
  assert.equal(await ask([{ key: "down" }, "\r"]), "home/mail");
  assert.equal(await ask([{ key: "up" }, "\r"]), "Bank");
  assert.equal(await ask([{ key: "pagedown" }, { key: "down" }, "\r"]), "work/mail");
});

Deno.test("typing narrows by every word, and a name typed whole is the one marked", async () => {
  assert.equal(await ask(["ma HO\r"]), "home/mail");
  assert.equal(await ask(["mail\r"]), "mail");
  assert.equal(await ask(["bank\r"], ["Bank", "bank"]), "bank");
  assert.equal(await ask(["zz\r", { key: "up" }, "\x15b\r"]), "Bank");
});

Deno.test("the list is drawn under the prompt, and leaves only the choice", async () => {
  const terminal = new FakeTerminal([], { keepOpen: true, rows: 4, columns: 20 });
  terminal.write("1\r\n2\r\n3\r\n");
  const asking = select("Which? ", [...NAMES, "a\x1b[2J and a long tail"], { terminal });
  await shows(terminal, "Which?\n> work/mail\n  home/mail\n  (1 of 5)");
  terminal.play({ key: "up" });
  await shows(terminal, "Which?\n  Bank\n> a␛[2J and a long…\n  (5 of 5)");
  terminal.play("zz");
  await shows(terminal, "Which? zz\n  (no match)");
  terminal.play("\x15ho");
  await shows(terminal, "Which? ho\n> home/mail");
  assert.deepEqual((await emulate(terminal)).cursor, [0, 9]);
  terminal.play("\r");
  await asking;
  assert.deepEqual(await emulate(terminal), { text: "Which? home/mail", cursor: [1, 0] });
});

Deno.test("an item can be anything with a label", async () => {
  const items = [{ name: "a" }, { name: "a" }];
  const terminal = new FakeTerminal(["\t\r"]);
  assert.equal(await select("", items, { terminal, label: ({ name }) => name }), items[1]);
});

Deno.test("select gives up on Escape, Ctrl-C, a signal, the end, or an empty list", async () => {
  const terminal = new FakeTerminal([{ key: "escape" }]);
  await assert.rejects(select("Which? ", NAMES, { terminal }), InterruptedError);
  assert.deepEqual([(await emulate(terminal)).text, terminal.isRaw], ["Which?", false]);
  await assert.rejects(ask(["\x03"]), InterruptedError);
  await assert.rejects(ask([{ signal: "SIGHUP" }]), { signal: "SIGHUP" });
  await assert.rejects(ask(["\x04\r"]), EndOfInputError);
  await assert.rejects(ask(["\r"], []), RangeError);
});

Deno.test("a pipe must name one item whole", async () => {
  const terminal = new FakeTerminal(["mail\nhome\nBank\n"], { interactive: false });
  assert.equal(await select("", NAMES, { terminal }), "mail");
  await assert.rejects(select("", NAMES, { terminal }), InvalidAnswerError);
  await assert.rejects(select("", ["Bank", "Bank"], { terminal }), /more than one/);
  assert.equal(terminal.output, "");
});

Deno.test("a dumb terminal gets a numbered list", async () => {
  const terminal = new FakeTerminal(["3\r", "2\r"], { display: "plain" });
  assert.equal(await select("? ", ["a", "b"], { terminal }), "b");
  assert.equal(terminal.output, "1) a\r\n2) b\r\n? 3\r\ntype a number from 1 to 2\r\n? 2\r\n");
});

Deno.test("Ctrl-Z takes the list off the screen before the shell gets it", async () => {
  const window = new FakeTerminal();
  const input = [Uint8Array.of(0x1a), Uint8Array.of(0x0d)];
  let whenStopped = "";
  const terminal = new Terminal({
    interactive: true,
    display: "ansi",
    size: () => window.size(),
    write: (text) => window.write(text),
    read: () => Promise.resolve(input.shift() ?? null),
    suspend: () => whenStopped = window.output,
  });
  assert.equal(await select("Which? ", NAMES, { terminal }), "work/mail");
  assert.equal((await emulate(window, whenStopped)).text, "Which?");
});
