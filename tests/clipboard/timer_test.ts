// The timer on a clipboard in memory. tests/context/clipboard_test.ts runs the real programs.

import assert from "node:assert/strict";
import type { Clipboard } from "../../lib/clipboard/clipboard.ts";
import { ClipboardTimer, type CopyOutcome } from "../../lib/clipboard/mod.ts";
import { systemOf } from "../../lib/clipboard/system.ts";
import { Sandbox } from "../support/cli.ts";

class Board implements Clipboard {
  readonly route = "system";
  readonly log: string[] = [];
  constructor(readonly name = "board") {}
  write = (text: string) => Promise.resolve(void this.log.push(text));
  clear = () => this.write("");
  holds = (text: string) => Promise.resolve<boolean | undefined>(this.log.at(-1) === text);
}

const timerOn = (board: Board, box: Sandbox, seconds: number) =>
  new ClipboardTimer({ seconds, find: () => Promise.resolve(board), claimFolder: box.folder });

const expiryOf = (timer: ClipboardTimer, secret: string) =>
  new Promise<CopyOutcome | undefined>((resolve) => timer.copy(secret, resolve));

Deno.test("when its time is up the latest copy is cleared, unprompted", async () => {
  using box = new Sandbox();
  const board = new Board();
  using timer = timerOn(board, box, 0);
  timer.copy("first", () => assert.fail("the first copy expired"));
  assert.equal((await expiryOf(timer, "second"))?.how, "cleared");
  assert.deepEqual(board.log, ["first", "second", ""]);
  assert.deepEqual([...Deno.readDirSync(box.folder)], []);
});

Deno.test("a copy is cleared on time though the clock is set back", async () => {
  using box = new Sandbox();
  using timer = timerOn(new Board(), box, 0.2);
  const expiry = Promise.withResolvers<CopyOutcome | undefined>();
  await timer.copy("secret", expiry.resolve);
  const { now } = Date;
  using _ = { [Symbol.dispose]: () => Date.now = now };
  Date.now = () => now() - 3_600_000;
  assert.equal((await expiry.promise)?.how, "cleared");
});

Deno.test("of two timers for one secret the later wins, on the same clipboard only", async () => {
  for (const same of [true, false]) {
    using box = new Sandbox();
    const board = new Board();
    using first = timerOn(board, box, 0);
    using second = timerOn(same ? board : new Board("another"), box, 60);
    const expiry = Promise.withResolvers<CopyOutcome | undefined>();
    await first.copy("secret", expiry.resolve);
    await second.copy("secret", () => {});
    assert.equal((await expiry.promise)?.how, same ? "superseded" : "cleared");
    assert.equal(board.log.at(-1), same ? "secret" : "");
    assert.equal((await second.clear())?.how, "cleared");
  }
});

Deno.test("asked to clear, the earlier timer does not wait for the later", async () => {
  using box = new Sandbox();
  const board = new Board();
  using first = timerOn(board, box, 60);
  using second = timerOn(board, box, 60);
  for (const timer of [first, second]) await timer.copy("secret", () => {});
  assert.equal((await first.clear())?.how, "cleared");
  assert.equal((await second.clear())?.how, "replaced");
});

Deno.test("a clipboard that alters what it is given is cleared all the same", async () => {
  using box = new Sandbox();
  const board = new Board();
  board.write = (text) => Promise.resolve(void board.log.push(text.replace("\n", "\r\n")));
  using timer = timerOn(board, box, 0);
  await expiryOf(timer, "one\ntwo");
  assert.deepEqual(board.log, ["one\r\ntwo", ""]);
});

Deno.test("a secret that comes back after clearing is a failure", async () => {
  using box = new Sandbox();
  const board = Object.assign(new Board(), { clear: () => Promise.resolve() });
  using timer = timerOn(board, box, 0);
  await assert.rejects(expiryOf(timer, "secret"), /came back/);
});

Deno.test("each system gets its own signals, PATH and way to start a program", () => {
  const [linux, darwin, windows] = (["linux", "darwin", "windows"] as const).map(systemOf);
  assert.deepEqual([linux.spawning.detached, windows.spawning.detached], [true, undefined]);
  assert.deepEqual([linux.pathSeparator, windows.pathSeparator], [":", ";"]);
  assert.match(darwin.spawning.env!.LC_ALL, /UTF-8/);
  assert.ok(!windows.signals.includes("SIGQUIT"));
});
