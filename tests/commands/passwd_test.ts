// `passwd` never drops a key by surprise.

import assert from "node:assert/strict";
import { openVault } from "../../mod.ts";
import { headerOf, keyPair } from "../support/age.ts";
import { Sandbox } from "../support/cli.ts";

const [mine, desk, paper] = [await keyPair(), await keyPair(), await keyPair()];
const LOSERS = [mine.recipient, `"desk" (${desk.recipient})`, `"paper" (${paper.recipient})`];

async function shared() {
  const box = new Sandbox();
  box.env.TUCK_IDENTITY = box.file("key", mine.identity);
  const vault = await openVault(box.vault, { identities: [mine.identity] });
  await vault.update((entries) => entries.append("one 1"));
  await vault.addMember(desk.recipient, { name: "desk" });
  await vault.addMember(paper.recipient, { name: "paper" });
  return box;
}

Deno.test("on a terminal, passwd lists who loses access and asks, before any new passphrase", async () => {
  using box = await shared();
  const before = box.bytes();
  await using declined = await box.terminal(["passwd"], { columns: 200 });
  for (const who of LOSERS) await declined.expectText(`loses access: ${who}`);
  await declined.expectText("Lock them out?");
  await declined.press("enter");
  await declined.expectText("a key's own passphrase is changed with");
  await declined.expectExit(1);
  assert.deepEqual(box.bytes(), before);

  await using agreed = await box.terminal(["passwd", "--to", "keys"], { columns: 200 });
  await agreed.expectText("Lock them out?");
  await agreed.sendLine("y");
  await agreed.expectExit(0);
  assert.equal(headerOf(box.bytes()).match(/^-> X25519/gm)?.length, 1);
});

Deno.test("a script is told who loses access, and its answers keep their order", async () => {
  using box = await shared();
  const { code, stderr } = await box.tuck(["passwd", "--work-factor", "4"], { stdin: "new\n" });
  assert.deepEqual([code, stderr.split("\n")], [
    0,
    [
      "this moves the vault from keys to a passphrase",
      ...LOSERS.map((who) => `loses access: ${who}`),
      "the vault is now encrypted to the new passphrase",
      "older copies of it, as in git, still open with the old keys",
    ].map((line) => `tuck: ${line}`).concat(""),
  ]);
  assert.deepEqual((await box.open("new")).names(), ["one"]);
});

Deno.test("--to says which is meant", async () => {
  using box = await Sandbox.with("one 1");
  const key = box.file("key", mine.identity);
  for (const args of [["--to", "key"], ["--to", "keys"], ["--to", "passphrase", "-R", key]]) {
    assert.equal((await box.tuck(["passwd", ...args])).code, 2, args.join(" "));
  }
  await box.ok(["passwd", "--to", "passphrase", "-i", key], { stdin: "correct horse\nnew\n" });
  await box.ok(["passwd", "--to", "keys"], { stdin: "new\n", env: { TUCK_IDENTITY: key } });
  assert.deepEqual((await openVault(box.vault, { identities: [mine.identity] })).names(), ["one"]);
});
