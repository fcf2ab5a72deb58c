import assert from "node:assert/strict";
import {
  confirm,
  EndOfInputError,
  InterruptedError,
  InvalidAnswerError,
} from "../../../lib/terminal/mod.ts";
import { type FakeInput, FakeTerminal } from "../../../lib/testing/fakes/fake_terminal.ts";
import { emulate } from "../support.ts";

const ask = (script: FakeInput[], options = {}) =>
  confirm("Sure? ", { terminal: new FakeTerminal(script), ...options });

Deno.test("confirm takes yes or no, and no unless told otherwise", async () => {
  for (const yes of ["y", "Y", "yes", " YES "]) assert.equal(await ask([`${yes}\r`]), true);
  for (const no of ["n", "No", ""]) assert.equal(await ask([`${no}\r`]), false);
  assert.equal(await ask(["\r"], { default: true }), true);
  assert.equal(await ask(["n\r"], { default: true }), false);
});

Deno.test("confirm asks again when the answer is neither", async () => {
  const terminal = new FakeTerminal(["yellow\r", "n\r"]);
  assert.equal(await confirm("Sure?", { terminal }), false);
  const { text } = await emulate(terminal);
  assert.equal(text, "Sure? [y/N] yellow\nanswer yes or no\nSure? [y/N] n");
});

Deno.test("an interruption or an early end is no answer, whatever the default", async () => {
  await assert.rejects(ask(["y\x03"]), InterruptedError);
  await assert.rejects(ask([{ signal: "SIGTERM" }]), { signal: "SIGTERM" });
  await assert.rejects(ask(["y"], { default: true }), EndOfInputError);
});

Deno.test("confirm takes one line of a pipe and writes nothing", async () => {
  const terminal = new FakeTerminal(["yes\n\nmaybe\n"], { interactive: false });
  assert.equal(await confirm("Sure? ", { terminal }), true);
  assert.equal(await confirm("Sure? ", { terminal }), false);
  await assert.rejects(confirm("Sure? ", { terminal }), InvalidAnswerError);
  await assert.rejects(confirm("Sure? ", { terminal }), EndOfInputError);
  assert.equal(terminal.output, "");
});
