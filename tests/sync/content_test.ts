// A sync goes by what the copies hold, whatever git's history says.

import assert from "node:assert/strict";
import { encrypt } from "../../lib/age/mod.ts";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE } from "../support/cli.ts";
import {
  append,
  git,
  giveKey,
  machines,
  NAMED,
  names,
  needsGit,
  readable,
  sync,
  synced,
  tuck,
} from "./clones.ts";

const passphrase = PASSPHRASE;

Deno.test(
  "a backup that is put back, or a vault made anew, deletes nothing",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    const { a } = pair;
    await sync(a);
    const backup = a.bytes();
    await append(a, "two 2");
    await sync(a);
    Deno.writeFileSync(a.vault, backup);
    assert.match(await sync(a), /1 added.*\n.*nothing to push/);
    Deno.removeSync(a.vault);
    await tuck(a, ["add", "three"], [PASSPHRASE, "3"]);
    await sync(a);
    assert.deepEqual(await readable(pair, { passphrase }), ["one three two", "one two", "one"]);
  },
);

Deno.test(
  "a record without a past that is edited by hand wins over the old one",
  needsGit,
  async () => {
    using pair = await machines();
    const { identity, recipient } = await keyPair();
    const open = (path: string) => openVault(path, { identities: [identity] });
    const a = await open(pair.a.vault);
    await a.update((entries) => entries.add("bank", { password: "zzz-old" }));
    await syncVault(a);
    const b = await open(pair.b.vault);
    await syncVault(b);
    const edited = new TextDecoder().decode(a.plaintext()).replace("zzz-old", "aaa-new");
    Deno.writeFileSync(a.path, (await encrypt(new TextEncoder().encode(edited), [recipient])).file);
    await b.update((entries) => entries.append("other 2"));
    for (const vault of [b, a, b]) await syncVault(vault);
    for (const vault of [a, b]) {
      assert.equal(vault.get("bank")?.fields.password, "aaa-new");
      assert.equal(vault.history("bank")[0].fields.password, "zzz-old");
    }
  },
);

Deno.test(
  "an emptied or damaged remote is overwritten on request, in a new commit",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    const { a, b, remote } = pair;
    await sync(a);
    for (const damage of [": >vault.age", "head -c 300 vault.age >x; mv x vault.age"]) {
      await git(
        b,
        `git pull -q origin main; ${damage}; git ${NAMED} commit -qam oops; git push -q origin HEAD:main`,
      );
      assert.match(await tuck(a, ["sync"], undefined, 1), /hint: .*tuck sync --overwrite-remote/);
      // The second time, the vault here is lost too.
      if (damage.startsWith("head")) Deno.removeSync(a.vault);
      await tuck(a, ["sync", "--overwrite-remote"]);
    }
    assert.equal(await git(a, `git -C ${remote} rev-list --count main`), "5\n");
    Deno.removeSync(b.vault);
    await sync(b);
    assert.deepEqual(await names(b), ["one"]);
  },
);

Deno.test(
  "the same export, imported on two machines, gives each entry once",
  needsGit,
  async () => {
    using pair = await machines();
    const csv = "name,username,password\nx,ada,1\nx,ada,2\ny,ada,3\n";
    for (const box of [pair.a, pair.b]) await tuck(box, ["import", box.file("all.csv", csv)]);
    const [a, b] = [await pair.a.open(), await pair.b.open()];
    for (const vault of [a, b, a]) await syncVault(vault);
    for (const vault of [a, b]) {
      assert.deepEqual([vault.names().sort(), vault.removedNames()], [["x", "x~2", "y"], []]);
    }
  },
);

Deno.test(
  "after a rolled-back remote and a restored backup, the clone's last commit counts",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    const { a, remote } = pair;
    await sync(a);
    const backup = a.bytes();
    await append(a, "two 2");
    await tuck(a, ["passwd"], [PASSPHRASE, "new"]);
    await sync(a, "new");
    await git(a, `git -C ${remote} update-ref refs/heads/main main~`);
    Deno.writeFileSync(a.vault, backup);
    assert.match(await tuck(a, ["sync"], undefined, 1), /lacks this vault's secret/);
    await tuck(a, ["sync", "--trust-remote"], [PASSPHRASE, "new"]);
    assert.deepEqual(await readable(pair, { passphrase: "new" }), ["one two", undefined]);
  },
);

Deno.test(
  "both versions are taken from a file that `git pull` left in conflict",
  needsGit,
  async () => {
    using pair = await synced();
    const { a, b } = pair;
    await append(a, "two 2");
    await sync(a);
    await append(b, "three 3");
    await git(b, `git ${NAMED} -c merge.conflictStyle=diff3 pull -q --rebase --autostash`);
    assert.match(await tuck(b, ["ls"], undefined, 1), /git left two versions.*\n.*tuck merge/);
    Deno.renameSync(b.vault, b.path("aside"));
    assert.match(await sync(b), /2 added/);
    await tuck(b, ["merge", b.path("aside")]);
    await sync(b);
    assert.deepEqual([await names(b), await git(b, "git status -s")], [
      ["one", "three", "two"],
      "",
    ]);
  },
);

Deno.test(
  "a backup from before a change of keys is not taken to hold the remote's news",
  needsGit,
  async () => {
    using pair = await machines();
    const { a } = pair;
    const [old, next] = [await giveKey(a), await keyPair()];
    await tuck(a, ["add", "one"], ["1"]);
    await sync(a);
    const backup = a.bytes();
    await tuck(a, ["add", "two"], ["2"]);
    await sync(a);
    await tuck(a, ["passwd", "-R", a.file("new.pub", next.recipient)]);
    Deno.writeFileSync(a.vault, backup);
    await tuck(a, ["add", "three"], ["3"]);
    const key = a.file("new.key", next.identity);
    assert.match(await tuck(a, ["sync", "-i", key], [], 3), /give both with --identity/);
    await tuck(a, ["sync", "-i", key, "-i", old.file]);
    assert.equal((await readable(pair, { identities: [next.identity] }))[0], "one three two");
  },
);

Deno.test("a commit whose push failed has no say against a later passwd", needsGit, async () => {
  using pair = await machines(["one 1"]);
  const { a } = pair;
  await git(a, `git add .; git ${NAMED} commit -qm first`);
  // Without the right to run git, it cannot note that the vault holds all of that commit.
  await append(a, "two 2");
  await a.ok(["passwd", "--work-factor", "4"], { stdin: `${PASSPHRASE}\nnew` });
  await sync(a, "new", PASSPHRASE);
  assert.deepEqual(await readable(pair, { passphrase: "new" }), ["one two"]);
});

Deno.test(
  "a clone that has never had a vault has none to put over the remote's",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    await sync(pair.a);
    assert.match(await tuck(pair.b, ["sync", "--overwrite-remote"], undefined, 1), /no vault here/);
  },
);
