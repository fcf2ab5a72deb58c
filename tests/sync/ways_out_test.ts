// A refusal changes nothing, and no state is a dead end.

import assert from "node:assert/strict";
import { encrypt } from "../../lib/age/mod.ts";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import {
  as,
  git,
  giveKey,
  machines,
  NAMED,
  names,
  needsGit,
  passwords,
  permissions,
  sharing,
  sync,
  synced,
  tuck,
} from "./clones.ts";

Deno.test("without git, a conflicted copy brings the new passphrase back", async () => {
  using box = await Sandbox.with("one 1");
  const elsewhere = box.file("elsewhere.age", box.bytes());
  await box.ok(["passwd"], { stdin: `${PASSPHRASE}\nnew\n` });
  const other = await openVault(elsewhere, { passphrase: PASSPHRASE });
  await other.update((entries) => entries.append("two 2"));
  Deno.renameSync(box.vault, box.path("conflicted.age"));
  Deno.renameSync(elsewhere, box.vault);
  assert.match((await box.tuck(["add", "three", "-g"])).stderr, /hint: .*`tuck merge NEWER_COPY`/);
  const { stderr } = await box.tuck(["merge", "conflicted.age"], { stdin: `${PASSPHRASE}\nnew\n` });
  assert.match(stderr, /from now on the vault opens with the other copy's passphrase/);
  assert.deepEqual(await names(box, "new"), ["one", "two"]);
});

Deno.test("a removal that was refused does not happen later", needsGit, async () => {
  using pair = await sharing();
  const { a, b, keyB } = pair;
  const guest = await keyPair();
  await tuck(b, ["keys", "add", guest.recipient]);
  await sync(b);
  await sync(a);
  assert.match(await tuck(a, ["keys", "rm", "desk"], [], 1), /nothing was saved/);
  await tuck(a, ["keys", "accept", guest.recipient]);
  await tuck(a, ["add", "two"], ["2"]);
  assert.deepEqual(await passwords(a.vault, as(keyB)), { one: "1", two: "2" });
});

Deno.test("several keys that wait are turned down at once", needsGit, async () => {
  using pair = await sharing();
  const { a, b } = pair;
  const guests = [await keyPair(), await keyPair()];
  await tuck(b, ["keys", "add", b.file("guests", guests.map((key) => key.recipient).join("\n"))]);
  await sync(b);
  await tuck(a, ["add", "two"], ["2"]);
  assert.match(await tuck(a, ["sync"], [], 1), /1 more waiting/);
  assert.equal((await a.ok(["keys"])).match(/not accepted/g)?.length, 2);
  await tuck(a, ["keys", "rm", ...guests.map((key) => key.recipient)]);
  await sync(a);
  for (const guest of guests) await assert.rejects(openVault(a.vault, as(guest)), /none of the/);
});

Deno.test(
  "the hints for two keys that wait lead out, and both can be accepted",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b } = pair;
    const guests = [(await keyPair()).recipient, (await keyPair()).recipient];
    await tuck(b, ["keys", "add", b.file("guests", guests.join("\n"))]);
    await sync(b);
    await sync(a);
    assert.match(await tuck(a, ["keys", "rm", guests[0]], [], 1), /takes several keys at once/);
    await tuck(a, ["keys", "accept", ...guests]);
    await tuck(a, ["add", "two"], ["2"]);
  },
);

Deno.test("a sync brings back a vault that was deleted from a subfolder", needsGit, async () => {
  using pair = await synced();
  const { a, b } = pair;
  await git(a, "mkdir sub; git mv vault.age sub/");
  a.env.TUCK_VAULT = a.path("data/sub/vault.age");
  const isBack = async () =>
    assert.deepEqual(await passwords(a.env.TUCK_VAULT, { passphrase: PASSPHRASE }), { one: "1" });
  await sync(a);
  await git(a, "git rm -q sub/vault.age");
  await sync(a);
  await isBack();

  await git(b, `rm -rf .git vault.age; git clone -qb main ${pair.remote} .`);
  assert.match(await tuck(b, ["sync"], [], 1), /sub\/vault.age\ntuck: hint: point --vault/);

  await git(a, `git rm -q sub/vault.age; git ${NAMED} commit -qm gone; git push -q`);
  await tuck(a, ["sync", "--overwrite-remote"]);
  await isBack();
});

Deno.test("a key that opens neither copy is not blamed on the remote", needsGit, async () => {
  using pair = await sharing();
  const wrong = pair.a.file("wrong", (await keyPair()).identity);
  const said = await tuck(pair.a, ["sync", "-i", wrong], [], 3);
  assert.equal(
    said.replaceAll(pair.a.folder, "~"),
    "tuck: syncing with origin\n" +
      "tuck: none of the keys opens ~/data/vault.age; the vault on origin does not open either\n" +
      "tuck: hint: it is encrypted to another key; check the identity file; " +
      "if your key was removed or never added, a member can `tuck keys add` it; " +
      "only if the other members say that none of them wrote it, " +
      "`tuck sync --overwrite-remote` puts this vault over it\n",
  );
});

Deno.test("before a vault joins another's members, the question says so", needsGit, async () => {
  using pair = await machines();
  const { a, b } = pair;
  const [, keyB] = [await giveKey(a), await giveKey(b)];
  await tuck(a, ["add", "team"], ["1"]);
  await tuck(a, ["keys", "add", keyB.recipient]);
  await sync(a);
  await tuck(b, ["add", "private"], ["2"]);
  await using app = await b.terminal(["sync"], { permissions, columns: 200 });
  await app.expect(
    "the vault on origin is another vault; going on merges the two, and gives its members the 1 entry here",
  );
  await app.expect("Let it read");
  await app.send("n\r");
  await app.expectExit(1);
});

Deno.test("a clone from before its key was added gets the remote's copy", needsGit, async () => {
  using pair = await machines();
  const { a, b } = pair;
  const [, keyB] = [await giveKey(a), await giveKey(b)];
  await tuck(a, ["add", "one"], ["1"]);
  await sync(a);
  await git(b, `rm -rf .git; git clone -qb main ${pair.remote} .`);
  assert.match(await tuck(b, ["sync"], [], 3), /a member can `tuck keys add` it/);
  await tuck(a, ["keys", "add", keyB.recipient]);
  await sync(a);
  await sync(b);
  assert.deepEqual(b.bytes(), a.bytes());
});

Deno.test(
  "a vault with unsynced changes is not replaced because the wrong key was given",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b } = pair;
    const other = await keyPair();
    await tuck(b, ["keys", "add", other.recipient]);
    await sync(b);
    await tuck(a, ["add", "two"], ["2"]);
    const before = a.bytes();
    await tuck(a, ["sync", "-i", a.file("other", other.identity)], [], 3);
    assert.deepEqual(a.bytes(), before);
  },
);

Deno.test("a merge past the size limit names the largest entries, and its hint works", async () => {
  using box = new Sandbox();
  const key = await giveKey(box);
  for (
    const [path, name, mebibytes] of [[box.vault, "films", 100], [
      box.path("other.age"),
      "scans",
      95,
    ]] as const
  ) {
    const text = `small-${name} 1\n${name} ${"x".repeat(mebibytes * 2 ** 20)}\n`;
    box.file(
      path.slice(box.folder.length + 1),
      (await encrypt(new TextEncoder().encode(text), [key.recipient])).file,
    );
  }
  const { code, stderr } = await box.tuck(["merge", "other.age"]);
  assert.match(
    stderr,
    /limit of 256 MiB\n.*"films" \(100.0 MiB\), "scans" \(95.0 MiB, in the other copy\).*`tuck rm --purge films`/,
  );
  assert.equal(code, 1);
  await box.ok(["rm", "--purge", "films"]);
  assert.match((await box.tuck(["merge", "other.age"])).stderr, /merged: 2 added/);
});

Deno.test("an open viewer saves once another shell has accepted the key", needsGit, async () => {
  using pair = await sharing();
  const { a, b, keyA } = pair;
  const guest = await keyPair();
  await tuck(b, ["keys", "add", guest.recipient]);
  await sync(b);
  await sync(a);
  await using viewer = await a.terminal(["edit", "one"], { permissions, columns: 200 });
  await viewer.expectScreen("password");
  await viewer.send("x");
  await viewer.press("ctrl+s");
  await viewer.expectScreen("has not accepted");
  await tuck(a, ["keys", "accept", guest.recipient]);
  await viewer.press("ctrl+s");
  await viewer.expectExit(0);
  assert.deepEqual(
    (await openVault(a.vault, as(guest))).names(),
    (await openVault(a.vault, as(keyA))).names(),
  );
  assert.equal(
    (await openVault(a.vault, as(guest))).history((await openVault(a.vault, as(guest))).names()[0])
      .length,
    1,
  );
});

Deno.test(
  "after an edit that is dated in the future, a conflict is reported truly",
  needsGit,
  async () => {
    using pair = await synced();
    const [a, b] = [await pair.a.open(), await pair.b.open()];
    const set = (vault: typeof a, password: string, now = Date.now) =>
      vault.update((entries) => {
        const real = Date.now;
        Date.now = now;
        entries.set("one", { password });
        Date.now = real;
      });
    await set(a, "future", () => Date.parse("2099-01-01"));
    for (const vault of [a, b]) await syncVault(vault);
    await set(a, "z-older");
    await set(b, "a-newer");
    await syncVault(a);
    const said = await sync(pair.b);
    assert.match(
      said,
      /one of the two won.*\n.*"one" is dated 2099-01-01 00:00, in the future.*clock/,
    );
    assert.doesNotMatch(said, /later won|newer won/);
  },
);

Deno.test(
  "where an earlier tuck or age has changed the keys, tuck stops and asks",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b, keyA, keyB } = pair;
    const plaintext = (await openVault(a.vault, as(keyA))).plaintext();
    a.file("data/vault.age", (await encrypt(plaintext, [keyA.recipient])).file);
    for (const command of [["add", "two"], ["sync"]]) {
      assert.match(
        await tuck(a, command, ["2"], 1),
        /not encrypted to just the members.*\n.*keys rm/,
      );
    }
    await using app = await a.terminal(["add", "two", "-g"], { permissions, columns: 200 });
    await app.expectText(keyB.recipient);
    await app.expectText("Go on with these members");
    await app.sendLine("y");
    await app.expectExit(0);
    await sync(a);
    await sync(b);
    assert.deepEqual((await openVault(b.vault, as(keyB))).names(), ["one", "two"]);
  },
);
