// Each format_N.age was written by the first release of its format. Never regenerate one: they stand
// for people's vaults.

import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/mod.ts";
import { openVault } from "../../mod.ts";
import { Sandbox } from "../support/cli.ts";

const FIXTURE = `${import.meta.dirname}/format_1.age`;
const IDENTITY = "AGE-SECRET-KEY-1X2UW6ET2SMXEHNNDZGN2GFA6TR2CPWCGGX52KLRP3629WGMP5NTS85GEJP";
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

Deno.test("a vault in format 2 opens whole, with its members and its joined twins", async () => {
  const identities = [IDENTITY];
  const vault = await openVault(`${import.meta.dirname}/format_2.age`, { identities });
  assert.deepEqual(vault.list().map(({ name, fields }) => [name, fields]), [
    ["plain", { password: "two words" }],
    ["both", { password: "same", "file:key.bin": "AP8K" }],
  ]);
  assert.deepEqual([vault.removedNames(), vault.warnings()], [[], []]);
  assert.deepEqual((await vault.members()).map(({ name }) => name), [undefined, "desk"]);
  const [, retired] = /"remove":"(\w+)"/.exec(new TextDecoder().decode(vault.plaintext()))!;
  using box = new Sandbox();
  const copy = box.file("copy.age", Deno.readFileSync(vault.path));
  const stale = await openVault(copy, { identities, recipients: [retired] });
  await assert.rejects(stale.update((entries) => entries.append("x 1")), /"guest" .* was removed/);
});

Deno.test("so does one whose log has a new passphrase and a new secret", async () => {
  const path = `${import.meta.dirname}/format_2_new_secret.age`;
  const vault = await openVault(path, { passphrase: "format two" });
  const log = new EntryTable(vault.plaintext()).access!;
  assert.deepEqual(
    [
      vault.get("bank")?.fields,
      vault.warnings(),
      log.kind,
      log.newSecretHashes.length,
      log.needsNewSecret,
    ],
    [{ password: "kept" }, [], "passphrase", 1, false],
  );
});
