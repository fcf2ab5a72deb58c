import assert from "node:assert/strict";
import { Sandbox } from "../support/cli.ts";

Deno.test("gen prints characters or words, and needs no vault, input or permission", async () => {
  using box = new Sandbox();
  const gen = (...flags: string[]) => box.ok(["gen", ...flags], { stdin: "", permissions: [] });
  assert.match(await gen(), /^[!-~]{24}\n$/);
  assert.match(await gen("--length", "40", "--no-symbols"), /^[a-zA-Z\d]{40}\n$/);
  assert.match(await gen("--words", "3"), /^[a-z]+-[a-z]+-[a-z]+\n$/);
});

Deno.test("gen refuses a size that makes no sense as wrong usage", async () => {
  using box = new Sandbox();
  for (const flags of [["--length", "0"], ["--words", "x"], ["--length", "9", "--words", "3"]]) {
    const { code, stdout } = await box.tuck(["gen", ...flags]);
    assert.deepEqual([code, stdout], [2, ""]);
  }
});
