import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { EndOfInputError, InterruptedError } from "../../lib/terminal/mod.ts";
import { type FakeInput, FakeTerminal, spawn } from "../../lib/testing/mod.ts";
import { TuckError } from "../../lib/base/errors.ts";
import type { EntryTable } from "../../lib/entries/mod.ts";
import { runViewer } from "../../lib/viewer/mod.ts";
import { until } from "../terminal/support.ts";
import { LINES, MemoryHost, tableOf } from "./support.ts";

const newHost = (lines = LINES) => new MemoryHost(tableOf(lines));

async function play(host: MemoryHost, ...script: FakeInput[]) {
  const terminal = new FakeTerminal(script);
  assert.equal(await runViewer(host, { terminal, color: false }), "quit");
  return terminal.output;
}

Deno.test("keys typed during a save or a copy wait their turn", async () => {
  const host = newHost();
  await play(host, "jdycq");
  assert.deepEqual([host.entries.names(), host.copied], [["gmail", "gmail~2", "銀行"], ["second"]]);
});

Deno.test("a save can ask for the passphrase, which is masked and can be declined", async () => {
  const host = Object.assign(newHost(), { passphrase: "sesame" });
  assert.match(await play(host, "jdy", "wrong\r", "q"), /wrong passphrase/);
  assert.match(await play(host, "jdy", { key: "escape" }, "q"), /Nothing was saved/);
  assert.ok(host.entries.get("bank"));
  const output = await play(host, "jdy", "sesame", "\r", "q");
  assert.match(output, /Password: •{6}/);
  assert.doesNotMatch(output, /sesame/);
  assert.equal(host.entries.get("bank"), undefined);
});

Deno.test("the passphrase is read as at a prompt: both readings, and never cut short", async () => {
  const host = newHost();
  const answers: unknown[] = [];
  host.update = async (_, ask) => {
    answers.push(await ask("Password: "));
    throw new TuckError("enough");
  };
  await play(host, "dy", "ab\tcd\r", "q");
  const output = await play(host, "dy", `${"a".repeat(4097)}\x7f\r`, "\x15ok\r", "q");
  assert.match(output, /Too long/);
  assert.deepEqual(answers, [["ab\tcd", "abcd"], ["ok"]]);
});

Deno.test("a copy that nothing confirms, or that could not be cleared, is shown as such", async () => {
  const host = newHost();
  let warn = (_: TuckError) => {};
  host.copy = (_, onClearFailed) => {
    warn = onClearFailed;
    return Promise.resolve({ seconds: 45, unconfirmed: true });
  };
  const terminal = new FakeTerminal(["c"], { keepOpen: true });
  const running = runViewer(host, { terminal, color: false });
  await until(() => terminal.output.includes("if the terminal allows"));
  warn(new TuckError("still there"));
  assert.match(terminal.output, /still there/);
  terminal.play("q");
  await running;
});

Deno.test("a failed copy shows its error, and never says copied", async () => {
  const host = newHost();
  host.copy = () => Promise.reject(new TuckError("xclip failed", { hint: "set DISPLAY" }));
  const output = await play(host, "c", "q");
  assert.match(output, /xclip failed; set DISPLAY/);
  assert.doesNotMatch(output, /copied/i);
});

Deno.test("a line that cannot be read is reported", async () => {
  assert.match(await play(newHost("later tuck2:{}\n"), "q"), /line 1 \("later"\)/);
});

Deno.test("an unexpected error or the end of input restores the terminal", async () => {
  const host = newHost();
  host.copy = () => Promise.reject(new RangeError("a bug"));
  for (const [keys, error] of [["c", RangeError], ["j", EndOfInputError]] as const) {
    const terminal = new FakeTerminal([keys]);
    await assert.rejects(runViewer(host, { terminal, color: false }), error);
    assert.ok(!terminal.isRaw && terminal.output.endsWith("\x1b[?1049l"));
  }
});

Deno.test("Ctrl-C restores the screen at once, and lets a save finish", async () => {
  const host = newHost();
  const gate = Promise.withResolvers<void>();
  const save = host.update.bind(host);
  host.update = (change, ask) => gate.promise.then(() => save(change, ask));
  const terminal = new FakeTerminal(["jdy", "\x03"]);
  const running = assert.rejects(runViewer(host, { terminal, color: false }), InterruptedError);
  await until(() => terminal.output.endsWith("\x1b[?1049l"));
  setTimeout(gate.resolve);
  await running;
  assert.equal(host.entries.get("bank"), undefined);
});

Deno.test("an idle viewer ends", async () => {
  const terminal = new FakeTerminal([], { keepOpen: true });
  assert.equal(await runViewer(newHost(), { terminal, color: false, quitAfter: 1 }), "idle");
});

Deno.test("a move rewrites only the two rows and the count", async () => {
  const frames = (await play(newHost(), "j", "q")).split("\x1b[?2026h");
  assert.equal(frames.length, 3);
  assert.deepEqual(frames[2].match(/2\/5|gmail\S*|bank|銀行|quit/g), ["2/5", "gmail", "bank"]);
});

Deno.test("on a real terminal it follows a resize and leaves nothing behind", async () => {
  const program = fileURLToPath(new URL("program.ts", import.meta.url));
  const run = [Deno.execPath(), "run", "-q", "-RWE", "--deny-net", program];
  for (const [way, said] of [["q", "quit"], ["\x03", "SIGINT"], [undefined, "SIGTERM"]]) {
    await using app = await spawn(run, { columns: 60, rows: 12, timeout: 60_000 });
    await app.expectScreen("q quit");
    assert.deepEqual([app.cell(2, 15).text, app.cell(5, 15).text], ["•", "•"]);
    await app.press("enter");
    await app.expectScreen("hunter123");
    await app.resize(30, 6);
    await app.expectScreen(/^ tuck {21}1\/5\n› gmail +hunter123/);
    await (way ? app.send(way) : app.signal("SIGTERM"));
    await app.expectExit(0);
    assert.equal(app.scrollback().trim(), said);
    assert.deepEqual([app.mode().echo, app.cursor().visible], [true, true]);
  }
});

/** Opens the viewer, presses `before`, lets another process make a change, and presses `after`. */
async function across(before: string, change: (entries: EntryTable) => void, after: string) {
  const host = newHost();
  const terminal = new FakeTerminal([], { keepOpen: true });
  const running = runViewer(host, { terminal, color: false });
  terminal.play(`${before}c`);
  await until(() => /copied/i.test(terminal.output));
  change(host.savedElsewhere = host.entries.clone());
  terminal.play(after);
  await until(() => host.savedElsewhere === undefined);
  await new Promise((resume) => setTimeout(resume));
  terminal.play("q");
  await running;
  return { copied: host.copied.slice(1), output: terminal.output, names: host.entries.names() };
}

Deno.test("after a change elsewhere, the cursor stays on its entry and its field", async () => {
  const { copied } = await across("j\t", (entries) => {
    entries.remove("gmail");
    entries.set("bank", { username: "ada", password: "new" });
  }, "c");
  assert.deepEqual(copied, ["new"]);
});

Deno.test("keys meant for an entry that was removed elsewhere do not act on the next one", async () => {
  const { copied, output, names } = await across("j", (entries) => entries.remove("bank"), "cdy");
  assert.deepEqual([copied, names], [[], ["gmail", "gmail~2", "銀行"]]);
  assert.match(output, /bank was changed elsewhere/);
});

Deno.test("a URL pasted into the filter finds its site's entry, also after a save", async () => {
  const host = newHost();
  host.entries.add("shop", { url: "example.org", password: "of the shop" });
  host.entries.add("under", { url: "www.example.org/a", password: "closer" });
  await play(host, "/", "\x1b[200~https://login.example.org/a?b\x1b[201~", "\rcdycq");
  assert.deepEqual(host.copied, ["closer", "of the shop"]);
});
