// A sync handles one vault. It leaves other vaults alone, and loses no change to another file.

import assert from "node:assert/strict";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, type Sandbox } from "../support/cli.ts";
import {
  append,
  as,
  git,
  hostCommits,
  NAMED,
  names,
  needsGit,
  sharing,
  sync,
  synced,
  tuck,
} from "./clones.ts";

const key = await keyPair();
const work = (box: Sandbox, recipients: string[] = []) =>
  openVault(box.path("data/work.age"), { ...as(key), recipients });
const addToWork = async (box: Sandbox, line: string, recipients?: string[]) =>
  (await work(box, recipients)).update((entries) => entries.append(line));
const blobsOf = async (box: Sandbox, remote: string, file: string) =>
  (await git(box, `git -C ${remote} rev-list --objects --all`)).split("\n").filter((row) =>
    row.endsWith(file)
  );

Deno.test("another vault's waiting commit is not pushed", needsGit, async () => {
  using pair = await synced();
  const { a, remote } = pair;
  const guest = await keyPair();
  await addToWork(a, "first 1", [guest.recipient]);
  await syncVault(await work(a, [guest.recipient]));
  await addToWork(a, "second 2", [guest.recipient]);
  await git(a, `git ${NAMED} commit -qam "by hand"`);
  await (await work(a)).removeMember(guest.recipient);

  await git(a, `echo notes >README; git add README; git ${NAMED} commit -qm readme`);
  await append(a, "two 2");
  assert.match(await sync(a), /left work.age as it is.*tuck sync --vault .*work.age[^]*pushed/);
  assert.equal((await blobsOf(a, remote, "work.age")).length, 1);
  assert.equal(await git(a, `git -C ${remote} show main:README`), "notes\n");
  await syncVault(await work(a));
  assert.deepEqual([(await work(a)).names(), await git(a, "git status -s")], [
    ["first", "second"],
    "",
  ]);
});

Deno.test(
  "two vaults in one clone, each changed on both machines, both sync",
  needsGit,
  async () => {
    using pair = await synced();
    const { a, b } = pair;
    await addToWork(a, "first 1");
    await syncVault(await work(a));
    await sync(b);
    assert.throws(() => Deno.statSync(b.path("data/work.age")), Deno.errors.NotFound);
    await syncVault(await work(b));
    for (const [box, name] of [[a, "a"], [b, "b"]] as const) {
      await append(box, `${name} 1`);
      await addToWork(box, `${name} 1`);
    }
    await git(b, `git ${NAMED} commit -qam "both, by hand"`);
    for (const box of [a, b, a]) {
      await syncVault(await box.open());
      await syncVault(await work(box));
    }
    for (const box of [a, b]) {
      assert.deepEqual(
        [await names(box), (await work(box)).names().sort(), await git(box, "git status -s")],
        [["a", "b", "one"], ["a", "b", "first"], ""],
      );
    }
  },
);

for (const commits of [false, true]) {
  Deno.test(
    `after a \`git mv\`${
      commits ? " and a commit" : ""
    }, the other machine says where the vault went`,
    needsGit,
    async () => {
      using pair = await sharing();
      const { a, b, keyA, remote } = pair;
      const guest = await keyPair();
      await tuck(b, ["keys", "add", guest.recipient]);
      await sync(b);
      await sync(a);
      await tuck(b, ["add", "two"], ["2"]);
      await sync(b);
      await git(
        a,
        `mkdir home; git mv vault.age home/; ${commits ? `git ${NAMED} commit -qm move` : ""}`,
      );
      assert.match(
        await tuck(a, ["sync"], [], 1),
        /moved to home\/vault.age in this clone\n.*sync --vault/,
      );
      a.env.TUCK_VAULT = a.path("data/home/vault.age");
      await tuck(a, ["keys", "rm", guest.recipient]);
      await sync(a);
      assert.equal(
        await git(a, `git -C ${remote} ls-tree -r --name-only main; git status -s`),
        "home/vault.age\n",
      );

      await tuck(b, ["add", "three"], ["3"]);
      assert.match(
        await tuck(b, ["sync"], [], 1),
        /has moved vault.age to home\/vault.age\n.*git mv/,
      );
      await git(b, "mkdir home; git mv vault.age home/");
      b.env.TUCK_VAULT = b.path("data/home/vault.age");
      assert.match(await sync(b), /origin\n.*removed a member.*\n.*merged.*\n.*pushed.*\n$/);
      assert.deepEqual((await openVault(b.env.TUCK_VAULT, as(keyA))).names().sort(), [
        "one",
        "three",
        "two",
      ]);
      assert.equal(await git(b, "git status -s"), "");
    },
  );
}

Deno.test(
  "changes to different lines of a file both stay, and a conflict is named",
  needsGit,
  async () => {
    using pair = await synced();
    const { a, b } = pair;
    const edit = (box: Sandbox, script: string) =>
      git(box, `sed -i '${script}' zshrc; git ${NAMED} commit -qm edit zshrc`);
    await hostCommits(pair, "zshrc", "1\n2\n3\n4\n5\n6\n7\n");
    for (const box of [a, b]) await syncVault(await box.open());
    await edit(a, "s/1/a/");
    await edit(b, "s/7/b/");
    await sync(a);
    await hostCommits(pair, "vault.age", "damaged");
    assert.match(
      await tuck(b, ["sync", "--overwrite-remote"]),
      /origin\n.*changes to zshrc\n.*overwrote/,
    );
    assert.equal(await git(b, "git show origin/main:zshrc"), "a\n2\n3\n4\n5\n6\nb\n");

    await sync(a);
    await edit(a, "s/^a/A/; s/4/from a/");
    await edit(b, "s/4/from b/");
    await sync(a);
    assert.match(
      await tuck(b, ["sync", "--overwrite-remote"]),
      /zshrc; the remote's side of the conflict was dropped/,
    );
    assert.equal(await git(b, "cat zshrc"), "A\n2\n3\nfrom b\n5\n6\nb\n");
  },
);

Deno.test("a save and a sync keep a mode and a group that were chosen", needsGit, async () => {
  using pair = await synced();
  const { a } = pair;
  // Only root can give a file to a group that it is not in.
  const gid = Deno.uid() === 0 ? 4321 : Deno.gid()!;
  Deno.chownSync(a.vault, null, gid);
  Deno.chmodSync(a.vault, 0o660);
  Deno.chmodSync(a.path("data"), 0o775);
  await tuck(a, ["add", "two"], [PASSPHRASE, "2"]);
  await sync(a);
  const [file, folder] = [Deno.statSync(a.vault), Deno.statSync(a.path("data"))];
  assert.deepEqual([file.mode! & 0o777, file.gid, folder.mode! & 0o777], [0o660, gid, 0o775]);
});

Deno.test("a copy of the vault in its clone is pointed out", needsGit, async () => {
  using pair = await synced();
  const copy = pair.a.file("data/copy.age", pair.a.bytes());
  assert.match(
    await tuck(pair.a, ["sync", "--vault", copy]),
    /vault.age in this clone began as this vault/,
  );
});
