import assert from "node:assert/strict";
import { Sandbox } from "../support/cli.ts";

const KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const record = (name: string, otp: string) =>
  `${name} tuck1:${JSON.stringify({ fields: { otp } })}`;

Deno.test("otp prints the code alone, for a grouped secret and for Steam", async () => {
  using box = await Sandbox.with(
    record("grouped", KEY.toLowerCase().replace(/..../g, "$& ")),
    record("steam", `steam://${KEY}`),
  );
  assert.equal(await box.ok(["otp", "grouped", "--at", "0"]), "755224\n");
  assert.equal(await box.ok(["otp", "steam", "--at", "59"]), "PV9M4\n");
  const { stdout, stderr } = await box.tuck(["otp", "grouped"]);
  assert.match(stdout, /^\d{6}\n$/);
  assert.equal(stderr, "");
});

Deno.test("otp says what is wrong with a missing or bad secret, and does not show it", async () => {
  using box = await Sandbox.with("plain pw", record("bad", "SECRET-1"));
  const missing = await box.tuck(["otp", "plain"]);
  assert.equal(missing.code, 4);
  assert.match(missing.stderr, /`tuck set plain otp`/);
  const bad = await box.tuck(["otp", "bad"]);
  assert.deepEqual([bad.code, bad.stdout], [1, ""]);
  assert.match(bad.stderr, /is not base32/);
  assert.doesNotMatch(bad.stderr, /SECRET/);
});
