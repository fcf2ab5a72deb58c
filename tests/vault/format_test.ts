// format_1.age was written by the first release. Never regenerate it: it stands for people's vaults.

import assert from "node:assert/strict";
import { openVault } from "../../mod.ts";
import { Sandbox } from "../support/cli.ts";

const FIXTURE = `${import.meta.dirname}/format_1.age`;
const passphrase = "format one";

Deno.test("a vault in format 1 opens whole", async () => {
  const vault = await openVault(FIXTURE, { passphrase });
  assert.deepEqual(vault.list().map(({ name, fields }) => [name, fields]), [
    ["plain", { password: "two words" }],
    ["plain~2", { password: "again" }],
    ["converted", { password: "new" }],
    ["money/bank", { username: "ada", password: "second" }],
    ["銀行", { notes: 'one\ntwo "🔑"\\' }],
  ]);
  assert.deepEqual(vault.history("money/bank").map(({ name, fields }) => [name, fields]), [
    ["bank", { username: "ada", password: "second" }],
    ["bank", { username: "ada", password: "first", pin: "1" }],
  ]);
  assert.deepEqual(vault.get("銀行")?.updated, new Date("2026-02-03T04:05:06Z"));
  assert.deepEqual(vault.removedNames(), ["closed"]);
  assert.equal(vault.history("closed")[0].fields.password, "kept");
  assert.deepEqual(vault.unnamed(), ["bare-secret"]);
  assert.match(vault.warnings().join(), /not UTF-8/);
});

Deno.test("its ids still match the plain lines of an older copy", async () => {
  using box = await Sandbox.with("converted old", "secret-to-purge gone");
  const [older, fixture] = [await box.open(), await openVault(FIXTURE, { passphrase })];
  await older.update((entries) => entries.merge(fixture));
  assert.deepEqual(older.names().sort(), fixture.names().sort());
});
