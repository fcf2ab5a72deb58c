// `tuck sync URL` sets a machine up, and a sync says what it did.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { append, git, NAMED, names, needsGit, permissions, sync, synced, tuck } from "./clones.ts";

/** A machine with a vault and no clone, and beside it an empty remote. */
async function withRemote() {
  const box = await Sandbox.with("one 1");
  await git(box, "git init -q --bare ../remote.git");
  return Object.assign(box, { remote: box.path("remote.git") });
}

Deno.test(
  "one command sets up the first machine, a new one, and one with a vault",
  needsGit,
  async () => {
    using first = await withRemote();
    using fresh = new Sandbox();
    using used = await Sandbox.with("two 2");
    for (const box of [first, fresh, used, fresh, first]) await tuck(box, ["sync", first.remote]);
    for (const box of [first, fresh, used]) {
      assert.deepEqual([await names(box), await git(box, "git status -s")], [["one", "two"], ""]);
      assert.match(await sync(box), /nothing to push/);
    }
    assert.equal(Deno.statSync(fresh.path("data")).mode! & 0o777, 0o700);
  },
);

Deno.test("a relative path is taken from where the person is", needsGit, async () => {
  using box = await withRemote();
  await tuck(box, ["sync", "remote.git"]);
  await tuck(box, ["sync", "./remote.git/"]);
  assert.equal(await git(box, "git remote get-url origin"), `${box.remote}\n`);
});

Deno.test(
  "a wrong address or passphrase leaves nothing in the way of the next try",
  needsGit,
  async () => {
    using box = await withRemote();
    const typo = box.path("remoet.git");
    assert.match(await tuck(box, ["sync", typo], undefined, 1), /does not appear to be a git repo/);
    await tuck(box, ["sync", box.remote], ["wrong"], 3);
    assert.deepEqual([...Deno.readDirSync(box.path("data"))].map(({ name }) => name), [
      "vault.age",
    ]);

    await git(box, "git init -q");
    await tuck(box, ["sync", typo], undefined, 1);
    assert.equal(await git(box, "git remote"), "");
    assert.match(await tuck(box, ["sync", box.remote]), /pushed to origin/);
  },
);

Deno.test(
  "a clone that has another remote is refused, and its login is not shown",
  needsGit,
  async () => {
    using box = await withRemote();
    await git(box, "git init -q; git remote add home https://me:token@host.invalid/vault.git");
    assert.equal(
      (await tuck(box, ["sync", box.remote], [], 1)).replaceAll(box.folder, "~"),
      "tuck: the clone at ~/data already syncs with https://host.invalid/vault.git\n" +
        "tuck: hint: `tuck sync` goes on with that remote; to move to another, run " +
        "`git remote set-url home URL` there\n",
    );
  },
);

Deno.test("a home folder neither becomes the clone nor lends its own", needsGit, async () => {
  using box = await withRemote();
  const inHome = box.file("vault.age", box.bytes());
  assert.match(await tuck(box, ["sync", box.remote, "--vault", inHome], [], 1), /home folder/);
  assert.ok(!existsSync(box.path(".git")));

  await git(box, `cd ..; git init -q; git ${NAMED} commit -q --allow-empty -m dotfiles`);
  await tuck(box, ["sync", box.remote]);
  assert.equal(await git(box, "git ls-files; git -C .. remote"), "vault.age\n");
});

Deno.test("a sync names the entries on a terminal, and not in a log", needsGit, async () => {
  using pair = await synced();
  const { a, b } = pair;
  await append(a, "gone 1");
  await append(a, "old 1");
  for (const box of [a, b]) await sync(box);
  await (await a.open()).update((entries) => {
    entries.set("one", { password: "changed" });
    entries.rename("old", "renamed");
    entries.remove("gone");
    for (let i = 10; i < 22; i++) entries.append(`n${i} 1`);
  });
  await sync(a);
  await using app = await b.terminal(["sync"], { permissions, columns: 200 });
  await app.expect("Password: ");
  await app.sendSecret(PASSPHRASE);
  await app.expect(
    "tuck: added: n10, n11, n12, n13, n14, n15, n16, n17, n18, n19, and 2 more\r\n" +
      "tuck: changed: one, renamed\r\ntuck: removed: gone\r\n" +
      "tuck: merged: 12 added, 2 changed, 1 removed, 0 conflicts",
  );
  await app.expectExit(0);

  await append(b, "private 1");
  await sync(b);
  assert.doesNotMatch(await sync(a), /private/);
});

Deno.test("`status` says when a sync last went through", needsGit, async () => {
  using box = await withRemote();
  const status = async (...flags: string[]) =>
    (await box.tuck(["status", ...flags], { permissions })).stdout;
  assert.equal(JSON.parse(await status("--json")).lastSync, null);
  const start = new Date().toISOString();
  await tuck(box, ["sync", box.remote]);
  const { lastSync } = JSON.parse(await status("--json"));
  assert.ok(start <= lastSync && lastSync <= new Date().toISOString(), lastSync);
  assert.match(await status(), /^last sync: {3}\d{4}-\d\d-\d\d \d\d:\d\d$/m);

  await append(box, "two 2");
  box.file("remote.git/hooks/pre-receive", "#!/bin/sh\nexit 1\n", 0o700);
  await tuck(box, ["sync"], undefined, 1);
  const after = JSON.parse(await status("--json"));
  assert.deepEqual([after.sync, after.lastSync], ["unpushed", lastSync]);
});

Deno.test(
  "a terminal is asked before the vault goes into some other project",
  needsGit,
  async () => {
    using box = await withRemote();
    await git(
      box,
      `git clone -q ${box.remote} ../project; cd ../project; touch README.md main.c
    git add .; git ${NAMED} commit -qm code; git push -q origin HEAD`,
    );
    await using app = await box.terminal(["sync", box.remote], { permissions, columns: 200 });
    await app.expect("Password: ");
    await app.sendSecret(PASSPHRASE);
    await app.expect("has no vault, but other files: main.c\r\n");
    await app.expect("Put the vault there");
    await app.send("n\r");
    await app.expectExit(1);
    assert.equal(
      await git(box, `ls -A; git -C ${box.remote} log --format=%s`),
      "vault.age\ncode\n",
    );
  },
);

Deno.test("the counts of a sync include what an earlier copy brings back", needsGit, async () => {
  using pair = await synced();
  const { a } = pair;
  const backup = a.bytes();
  await (await a.open()).update((entries) => entries.purge("one"));
  await append(a, "two 2");
  await sync(a);
  Deno.writeFileSync(a.vault, backup);
  await git(a, `git -C ${pair.remote} update-ref refs/heads/main main~`);
  assert.match(await sync(a), /merged: 1 added, 0 changed, 1 removed/);
});
