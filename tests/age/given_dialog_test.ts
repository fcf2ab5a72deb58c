import assert from "node:assert/strict";
import { givenDialog } from "../../lib/age/mod.ts";

Deno.test("only a function that says yes confirms a plugin's question", async () => {
  const given = ["yes", () => "no", () => "yesterday", () => "Y", () => "yes"];
  assert.deepEqual(
    await Promise.all(given.map((one) => givenDialog(one).confirm("Use this key?"))),
    [false, false, false, true, true],
  );
});
