import assert from "node:assert/strict";
import {
  chordOf,
  InterruptedError,
  NoTerminalError,
  readLine,
  readPassword,
  streamTerminal,
  TooLongError,
} from "../../../lib/terminal/mod.ts";
import { FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";
import { bytes, until } from "../support.ts";

function connection() {
  let controller!: ReadableStreamDefaultController<Uint8Array>;
  const link = {
    shown: "",
    send: (text: string) => controller.enqueue(bytes(text)),
    readable: new ReadableStream<Uint8Array>({ start: (given) => void (controller = given) }),
    writable: new WritableStream<Uint8Array>({
      write: (chunk) => void (link.shown += new TextDecoder().decode(chunk)),
    }),
  };
  return link;
}

Deno.test("any pair of streams is a terminal, and keeps type-ahead between prompts", async () => {
  const terminal = connection();
  terminal.send("hunter2\r\nbodo\r\n");
  assert.equal(await readPassword("Password: ", { terminal }), "hunter2");
  assert.equal(await readLine("Name: ", { terminal }), "bodo");
  await until(() => terminal.shown.includes("bodo"));
  assert.ok(terminal.shown.startsWith("Password: *******\r\nName: "));
  terminal.send("for the owner");
  assert.deepEqual((await terminal.readable.getReader().read()).value, bytes("for the owner"));
});

Deno.test("a prompt can draw on another output", async () => {
  const [terminal, other] = [new FakeTerminal(["ab\r"]), connection()];
  await readPassword("Key: ", { terminal, output: other.writable });
  await until(() => other.shown === "Key: **\r\n");
  assert.equal(terminal.output, "");
});

Deno.test("an endless piped line is refused at the limit", async () => {
  for (const byte of [0x78, 0x80]) {
    let pulled = 0;
    const readable = new ReadableStream<Uint8Array>({
      pull(controller) {
        pulled++;
        controller.enqueue(new Uint8Array(1024).fill(byte));
      },
    });
    const terminal = streamTerminal({ ...connection(), readable }, { interactive: false });
    await assert.rejects(readPassword("", { terminal }), TooLongError);
    assert.ok(pulled < 20);
  }
});

Deno.test("a lone Escape comes after a wait, or at once; a split sequence is joined", async () => {
  const link = connection();
  const terminal = streamTerminal(link);
  const next = async (escapeTimeout: number | undefined, ...chunks: string[]) => {
    chunks.forEach(link.send);
    for await (const key of terminal.keys({ escapeTimeout })) return chordOf(key);
  };
  assert.equal(await next(undefined, "\x1b"), "escape");
  assert.equal(await next(60_000, "\x1b", "[1;", "5D"), "ctrl+left");
  assert.equal(await next(0, "\x1b", "b"), "escape");
  assert.equal(await next(0), "b");
});

Deno.test("raw mode nests, and a pipe has none", () => {
  const terminal = new FakeTerminal();
  {
    using _outer = terminal.raw();
    const inner = terminal.raw();
    inner[Symbol.dispose]();
    inner[Symbol.dispose]();
    assert.equal(terminal.isRaw, true);
  }
  assert.equal(terminal.isRaw, false);
  assert.throws(() => new FakeTerminal([], { interactive: false }).raw(), NoTerminalError);
  assert.throws(() => new FakeTerminal([], { display: "plain" }).fullScreen(), NoTerminalError);
});

Deno.test("Ctrl-C between prompts aborts the hold and restores the terminal", async () => {
  for (const script of [["pw\r", "ahead\x03"], ["pw\r\x03"]]) {
    const terminal = new FakeTerminal(script, { keepOpen: true });
    {
      using raw = terminal.raw();
      await readPassword("", { terminal });
      await until(() => raw.signal.aborted);
      assert.equal(terminal.isRaw, false);
      await assert.rejects(readLine("", { terminal }), InterruptedError);
    }
    terminal.play("again\r");
    assert.equal(await readLine("", { terminal }), "again");
  }
});

Deno.test("a flood of type-ahead is all delivered", async () => {
  const terminal = new FakeTerminal(Array(3).fill("é".repeat(20_000)));
  using _ = terminal.raw();
  let count = 0;
  for await (const key of terminal.keys()) count += key.text.length;
  assert.equal(count, 60_000);
});

Deno.test("a screen sends only the rows that changed, and nothing once it is left", () => {
  const terminal = new FakeTerminal();
  const screen = terminal.fullScreen();
  const sentFor = (rows: string[]) => {
    const { length } = terminal.output;
    screen.draw(rows);
    return terminal.output.slice(length);
  };
  sentFor(["same", "old"]);
  assert.equal(sentFor(["same", "old"]), "");
  assert.match(sentFor(["same", "new"]), /^(?!.*same).*new/);
  screen[Symbol.dispose]();
  assert.equal(sentFor(["late"]), "");
});
