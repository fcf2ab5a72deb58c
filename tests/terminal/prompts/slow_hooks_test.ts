import assert from "node:assert/strict";
import { confirm, InterruptedError, readLine, readPassword } from "../../../lib/terminal/mod.ts";
import { type FakeInput, FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";
import { until } from "../support.ts";

const never = () => new Promise<never>(() => {});
const playing = (...script: FakeInput[]) => new FakeTerminal(script, { keepOpen: true });

Deno.test("an interrupt key or a signal ends a prompt whose hook never settles", async () => {
  const interruptKeys = ["ctrl+c", "ctrl+\\"];
  const prompts = [
    [readLine, "complete"],
    [readLine, "beforeKey"],
    [readLine, "validate"],
    [readPassword, "validate"],
  ] as const;
  const ways = [["\x03", "SIGINT"], ["\x1c", "SIGINT"], [{ signal: "SIGHUP" }, "SIGHUP"]] as const;
  await Promise.all(prompts.flatMap(([ask, hook]) =>
    ways.map(async ([way, signal]) => {
      const terminal = playing("\t\r", way);
      await assert.rejects(ask("> ", { terminal, interruptKeys, [hook]: never }), { signal });
      assert.equal(terminal.isRaw, false);
    })
  ));
});

Deno.test("a slow beforeKey cannot sit on Ctrl-C, but a quick one can swallow it", async () => {
  const slow = readLine("", { terminal: playing("\x03"), beforeKey: never });
  await assert.rejects(slow, InterruptedError);
  const quick = readLine("", {
    terminal: playing("a\x03b\r"),
    beforeKey: ({ ctrl }) => Promise.resolve(ctrl ? null : undefined),
  });
  assert.equal(await quick, "ab");
});

Deno.test("an abort ends a prompt whose validate never settles", async () => {
  for (const interactive of [true, false]) {
    const terminal = new FakeTerminal(["a\n"], { interactive });
    const stop = new AbortController();
    const validate = () => (setTimeout(() => stop.abort(new Error("enough"))), never());
    await assert.rejects(readPassword("", { terminal, validate, signal: stop.signal }), /enough/);
  }
});

Deno.test("a hook can ask a question of its own about Ctrl-C", async () => {
  const terminal = playing("a\x03");
  const asking = readLine("> ", {
    terminal,
    beforeKey: async ({ ctrl }) => ctrl && !await confirm("Quit?", { terminal }) ? null : undefined,
  });
  await until(() => terminal.output.includes("Quit?"));
  // A second prompt's slow hook is the clock: it is given up on after the same wait.
  await assert.rejects(readLine("", { terminal: playing("\x03"), beforeKey: never }));
  terminal.play("n\r", "b\r");
  assert.equal(await asking, "ab");
});
