import assert from "node:assert/strict";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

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

const NOT_SECRETS = ["123456", "234 567", `otpauth://hotp/a?secret=${KEY}&counter=1`];

Deno.test("a script's bad secret never replaces one that works, and is otherwise stored", async () => {
  using box = await Sandbox.with(record("mail", KEY), "plain pw");
  const before = box.bytes();
  for (const value of [...NOT_SECRETS, ""]) {
    const { code, stderr } = await box.tuck(["set", "mail", "otp"], {
      stdin: `${PASSPHRASE}\n${value}\n`,
    });
    assert.deepEqual([code, box.bytes()], [1, before]);
    assert.match(stderr, /"mail" keeps the one that works/);
  }
  const stored = await box.tuck(["set", "plain", "otp"], { stdin: `${PASSPHRASE}\n123456\n` });
  assert.deepEqual([stored.code, /warning: that is a one-time code/.test(stored.stderr)], [
    0,
    true,
  ]);
});

Deno.test("on a terminal, set asks again until the one-time secret works", async () => {
  using box = await Sandbox.with(record("mail", KEY));
  await using tuck = await box.terminal([
    "set",
    "mail",
    "otp",
    "--passphrase-file",
    box.file("p", PASSPHRASE),
  ]);
  for (const value of [...NOT_SECRETS, "JBSWY3DP"]) {
    for (const prompt of ["Secret: ", "Repeat: "]) {
      await tuck.expect(prompt);
      await tuck.sendSecret(value);
    }
    await tuck.expect(/is a one-time code|counter-based|set the field/);
  }
  await tuck.expectExit(0);
  const vault = await box.open();
  assert.deepEqual([vault.get("mail")!.fields.otp, vault.history("mail").length], ["JBSWY3DP", 1]);
});
