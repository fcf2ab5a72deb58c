// Rare turns in a vault's life: nobody loses or keeps access unnoticed, and each hint leads out.

import assert from "node:assert/strict";
import { encrypt } from "../../lib/age/mod.ts";
import { AccessLog, EntryTable } from "../../lib/entries/mod.ts";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, run, Sandbox } from "../support/cli.ts";
import {
  append,
  as,
  git,
  giveKey,
  hostCommits,
  machines,
  NAMED,
  needsGit,
  passwords,
  permissions,
  readable,
  sharing,
  sync,
  tuck,
} from "./clones.ts";

const encode = (text: string) => new TextEncoder().encode(text);

Deno.test("a removed member's conflicted copy gives entries, and removes no key", async () => {
  using box = new Sandbox();
  const [mine, member, paper] = [await giveKey(box), await keyPair(), await keyPair()];
  const vault = await openVault(box.vault, as(mine));
  await vault.update((entries) => entries.append("one 1"));
  await vault.addMember(member.recipient, { name: "member" });
  await vault.addMember(paper.recipient, { name: "paper" });
  const path = box.file("conflicted.age", box.bytes());
  await box.ok(["keys", "rm", "member"]);

  const recipients = [mine.recipient, paper.recipient];
  const old = await openVault(path, { ...as(member), recipients });
  await old.update((entries) => entries.append("two 2"));
  await old.removeMember("paper");
  const said = await tuck(box, ["merge", path]);
  const members = await (await openVault(box.vault, as(mine))).members();
  assert.deepEqual(members.map(({ key }) => key), recipients, said);
  assert.deepEqual(await passwords(box.vault, as(paper)), { one: "1", two: "2" });
  await assert.rejects(openVault(box.vault, as(member)), /none of the keys/);
  assert.match(said, /warning: .*no keys/);
});

Deno.test("the host's fresh start drops no key of a vault without a log", needsGit, async () => {
  using pair = await machines();
  const { a } = pair;
  const [mine, paper] = [await giveKey(a), await keyPair()];
  const { file } = await encrypt(encode("one 1\n"), [mine.recipient, paper.recipient]);
  a.file("data/vault.age", file);
  await sync(a);
  assert.deepEqual(a.bytes(), file);

  const forged = new EntryTable(encode("two forged\n"));
  forged.access = AccessLog.begin().with([{ to: "keys" }, { add: mine.recipient }]);
  await hostCommits(pair, "vault.age", (await encrypt(forged.plaintext(), [mine.recipient])).file);
  await tuck(a, ["sync"], [], 1);
  assert.deepEqual(a.bytes(), file);
  assert.deepEqual(await passwords(a.vault, as(paper)), { one: "1" });
});

Deno.test("a member who removed themself is refused after the next save", needsGit, async () => {
  using pair = await sharing();
  const { a, b, keyA } = pair;
  await tuck(b, ["keys", "rm", "desk"]);
  // Their own tuck wrote this plaintext, so they may have kept it, with its new secret.
  const kept = new EntryTable((await openVault(b.vault, as(keyA))).plaintext());
  await git(b, `git ${NAMED} commit -qam leave; git push -q origin HEAD:main`);
  assert.match(await sync(a), /removed a member/);
  await tuck(a, ["add", "two"], ["2"]);
  await sync(a);

  kept.purge("one");
  await hostCommits(pair, "vault.age", (await encrypt(kept.plaintext(), [keyA.recipient])).file);
  assert.match(await tuck(a, ["sync"], [], 1), /lacks this vault's secret/);
  assert.deepEqual(await passwords(a.vault, as(keyA)), { one: "1", two: "2" });
});

for (const kind of ["a passphrase", "keys"]) {
  for (const trial of ["synced", "unsynced"]) {
    Deno.test(
      `a vault with ${kind} can be cloned in the place of a trial that was ${trial}`,
      needsGit,
      async () => {
        using pair = await machines();
        const { a, b, remote } = pair;
        if (trial === "synced") {
          await git(b, "git init -q --bare ../trial.git; git remote set-url origin ../trial.git");
        } else await git(b, "rm -rf .git");
        await append(b, "trial 0", "first");
        await tuck(b, ["passwd"], ["first", "second"]);
        if (trial === "synced") await sync(b, "second");

        const options = kind === "keys" ? as(await giveKey(b)) : { passphrase: PASSPHRASE };
        const real = await openVault(a.vault, { ...options, workFactor: 4 });
        await real.update((entries) => entries.append("one 1"));
        await syncVault(real);
        await git(b, `cd ..; rm -rf data; git clone -qb main ${remote} data`);

        const first = await b.tuck(["sync"], { permissions });
        if (first.code !== 0) {
          assert.equal(first.code, 1, first.stderr);
          assert.match(first.stderr, /hint: .*`tuck sync --trust-remote`/);
          await tuck(b, ["sync", "--trust-remote"]);
        }
        await tuck(b, ["add", "two"], kind === "keys" ? ["2"] : [PASSPHRASE, "2"]);
        await sync(b);
        await syncVault(real);
        for (const box of [a, b]) {
          assert.deepEqual(await passwords(box.vault, options), { one: "1", two: "2" });
        }
      },
    );
  }
}

Deno.test("the first hint joins a new laptop's vault to the remote's", needsGit, async () => {
  using pair = await machines();
  const { a, b } = pair;
  const [keyA, keyB] = [await giveKey(a), await giveKey(b)];
  await tuck(a, ["add", "one"], ["1"]);
  await tuck(a, ["keys", "add", keyB.recipient]);
  await sync(a);
  await tuck(b, ["add", "two"], ["2"]);
  await tuck(b, ["keys", "add", keyB.recipient, "--name", "laptop"]);

  const refusal = await tuck(b, ["sync"], [], 1);
  const [, hinted] = /hint: [^`]*`tuck ([^`]+)`/.exec(refusal) ?? assert.fail(refusal);
  const { code, stderr } = await b.tuck(hinted.split(" "), { permissions });
  // Trusting a copy lets no key in.
  if (stderr.includes(`keys accept ${keyA.recipient}`) && code === 1) {
    await tuck(b, ["keys", "accept", keyA.recipient]);
    await tuck(b, hinted.split(" "));
  } else assert.equal(code, 0, stderr);
  assert.equal((await readable(pair, as(keyA)))[0], "one two", refusal + stderr);
  await sync(a);
  assert.deepEqual(await passwords(a.vault, as(keyA)), { one: "1", two: "2" });
  assert.deepEqual(await passwords(b.vault, as(keyB)), { one: "1", two: "2" });
});

for (const [whose, group] of [["tuck's", "-$TUCK_GROUP"], ["git's", "0"]]) {
  Deno.test(
    `a kill of ${whose} process group while the branch is locked does not block the next sync`,
    needsGit,
    async () => {
      using pair = await machines(["one 1"]);
      const { a } = pair;
      await syncVault(await a.open());
      await append(a, "two 2");
      const hook = a.file(
        "data/.git/hooks/reference-transaction",
        `#!/bin/sh\n[ "$1" = prepared ] && grep -q ' refs/heads/' || exit 0\n` +
          `rm "$0"; kill -s KILL -- ${group}\n`,
        0o700,
      );
      // `run` gives the shell a group of its own, which tuck then leads.
      const leader = ["sh", "-c", 'export TUCK_GROUP=$$; exec "$@"', "sh"];
      const { code } = await run([...leader, ...a.argv(["sync"], permissions)], {
        env: a.env,
        stdin: `${PASSPHRASE}\n`,
      });
      assert.throws(() => Deno.statSync(hook), Deno.errors.NotFound);
      if (group !== "0") assert.equal(code, 137);

      await sync(a);
      assert.equal(await git(a, "git status --porcelain"), "");
      assert.equal((await readable(pair, { passphrase: PASSPHRASE }))[0], "one two");
    },
  );
}

Deno.test("a sync that overwrites the remote's vault says so", needsGit, async () => {
  using pair = await sharing();
  const { a, b, keyB } = pair;
  await tuck(a, ["keys", "rm", "desk"]);
  await sync(a);
  const said = await tuck(b, ["sync", "--overwrite-remote"]);
  assert.deepEqual(await readable(pair, as(keyB)), ["one", undefined, "one"]);
  assert.match(said, /overwrote the vault on origin/);
  assert.doesNotMatch(said, /merged:/);
});
