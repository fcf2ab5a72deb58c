// What the remote's host, who knows only public keys, and a removed member who can still push cannot do.

import assert from "node:assert/strict";
import { openVault, syncVault } from "../../mod.ts";
import { headerOf, keyPair } from "../support/age.ts";
import { PASSPHRASE } from "../support/cli.ts";
import { lacksRelease, release } from "../support/release.ts";
import {
  append,
  as,
  forgery,
  git,
  giveKey,
  hostCommits,
  machines,
  NAMED,
  names,
  needsGit,
  passwords,
  permissions,
  readable,
  sharing,
  sync,
  synced,
  tuck,
} from "./clones.ts";

const host = await keyPair();

Deno.test(
  "the host cannot move a passphrase vault to keys, even one that was only read",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    const { a } = pair;
    await git(a, `git add .; git ${NAMED} commit -qm first; git push -qu origin main`);
    const mine = await keyPair();
    const [key, before] = [a.file("key", mine.identity), a.bytes()];
    await hostCommits(pair, "vault.age", await forgery([mine.recipient, host.recipient]));
    assert.match(await tuck(a, ["sync"], undefined, 3), /add --identity FILE/);
    assert.match(await tuck(a, ["sync", "-i", key], undefined, 1), /nothing shows that a reader/);

    await using app = await a.terminal(["sync", "-i", key], { permissions, columns: 200 });
    await app.expect("Password: ");
    await app.sendSecret(PASSPHRASE);
    await app.expectText("Merge it anyway?");
    await app.press("enter");
    await app.expectExit(1);
    assert.deepEqual(a.bytes(), before);

    // Nor does it help that git has put the forgery in the vault's place.
    await git(a, "git pull -q");
    assert.match(await tuck(a, ["add", "two", "-i", key], ["2"], 1), /git may have put it there/);
    await tuck(a, ["sync", "-i", key], undefined, 1);
    await tuck(a, ["sync", "-i", key, "--overwrite-remote"]);
    assert.deepEqual(await readable(pair, { passphrase: PASSPHRASE }), ["one", undefined, "one"]);
  },
);

Deno.test("the host cannot slip a forgery in between a fetch and a retry", needsGit, async () => {
  using pair = await machines();
  const { a, remote } = pair;
  const mine = await keyPair();
  const vault = await openVault(a.vault, as(mine));
  await vault.update((entries) => entries.append("one 1"));
  await syncVault(vault);
  await hostCommits(pair, "vault.age", await forgery([mine.recipient]));
  await git(
    a,
    `cd ${remote}; git branch forged main; git update-ref refs/heads/main $(git ${NAMED} commit-tree -m empty $(git mktree </dev/null))`,
  );
  a.file(
    "remote.git/hooks/pre-receive",
    `#!/bin/sh\nrm "$0"; unset GIT_QUARANTINE_PATH; git update-ref refs/heads/main forged; exit 1\n`,
    0o700,
  );
  const before = a.bytes();
  await assert.rejects(syncVault(await openVault(a.vault, as(mine))), /lacks this vault's secret/);
  assert.deepEqual(a.bytes(), before);
});

Deno.test("a forgery that `git pull` brought replaces no entry", needsGit, async () => {
  using pair = await sharing();
  const { a, keyA, keyB } = pair;
  await hostCommits(pair, "vault.age", await forgery([keyA.recipient, keyB.recipient], false));
  await git(a, "git pull -q");
  const pulled = await openVault(a.vault, { ...as(keyA), recipients: [keyB.recipient] });
  await assert.rejects(pulled.update((entries) => entries.append("two 2")), /git may have put it/);
  await assert.rejects(syncVault(pulled), /lacks this vault's secret/);
  await tuck(a, ["passwd"], ["new"], 1);
  assert.match(await tuck(a, ["sync"], [], 1), /hint: `tuck sync --overwrite-remote`/);
  assert.match(await tuck(a, ["sync", "--overwrite-remote"]), /it was left out/);
  await sync(pair.b);
  for (const box of [a, pair.b]) {
    assert.deepEqual(await passwords(box.vault, as(keyB)), { one: "1" });
  }
});

Deno.test("nor does one that does not even open", needsGit, async () => {
  using pair = await synced();
  const { a } = pair;
  await hostCommits(pair, "vault.age", await forgery([host.recipient]));
  await git(a, "git pull -q");
  assert.match(await tuck(a, ["sync"], undefined, 3), /--overwrite-remote/);
  await tuck(a, ["sync", "--overwrite-remote"]);
  assert.deepEqual(await names(a), ["one"]);
});

Deno.test(
  "an old copy that `git pull` brought makes a machine forget nothing",
  needsGit,
  async () => {
    using pair = await synced();
    const { a } = pair;
    const old = a.bytes();
    await append(a, "two 2");
    await sync(a);
    await hostCommits(pair, "vault.age", old);
    await git(a, "git pull -q");
    await sync(a);
    assert.equal((await readable(pair, { passphrase: PASSPHRASE }))[0], "one two");
  },
);

Deno.test(
  "a key that the host puts into a list in the clone needs accepting",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, keyA, keyB } = pair;
    const [friend, known] = [await keyPair(), `${keyA.recipient}\n${keyB.recipient}\n`];
    const list = ["-R", a.file("data/keys.txt", known)];
    await git(a, `git add keys.txt; git ${NAMED} commit -qm list`);
    await tuck(a, ["sync", ...list]);
    // As UTF-16, which a search for the key's text would not find.
    const text = `\uFEFF${known}${host.recipient}\n`;
    await hostCommits(
      pair,
      "keys.txt",
      new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer),
    );
    await tuck(a, ["sync", ...list]);
    for (const command of [["sync"], ["add", "two"], ["passwd"]]) {
      assert.match(
        await tuck(a, [...command, ...list], ["2"], 1),
        new RegExp(`keys accept ${host.recipient}`),
      );
    }
    assert.equal((await a.tuck(["add", "two", ...list])).code, 1);

    a.file("data/keys.txt", `${known}${friend.recipient}\n`);
    await git(a, `git ${NAMED} commit -qm friend keys.txt`);
    // Nor does tuck ask git who wrote a line of the list.
    assert.match(await tuck(a, ["sync", ...list], [], 1), new RegExp(`accept ${friend.recipient}`));
    await tuck(a, ["keys", "accept", friend.recipient]);
    await tuck(a, ["sync", ...list]);
    assert.deepEqual((await readable(pair, as(host))).filter(Boolean), []);
    assert.equal((await readable(pair, as(friend)))[0], "one");
  },
);

Deno.test(
  "nor does first use trust a key that the host has swapped into such a list",
  needsGit,
  async () => {
    using pair = await machines();
    const { a } = pair;
    const [mine, friend] = [await giveKey(a), await keyPair()];
    const vault = await openVault(a.vault, { ...as(mine), recipients: [friend.recipient] });
    await vault.update((entries) => entries.append("one 1"));
    const add = ["add", "two", "-R", a.file("data/keys.txt", friend.recipient)];
    await git(a, `git add .; git ${NAMED} commit -qm first; git push -qu origin main`);
    await hostCommits(pair, "keys.txt", host.recipient);
    await git(a, "git pull -q");
    assert.match(await tuck(a, add, ["2"], 1), new RegExp(`has not accepted ${host.recipient}`));
    await git(a, "git checkout -q @~ keys.txt");
    assert.match(await tuck(a, add, ["2"]), new RegExp(`taking on trust: ${friend.recipient}`));
  },
);

Deno.test(
  "a removed member's push changes nothing on a machine that has synced the removal",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b, keyA } = pair;
    await tuck(a, ["keys", "rm", "desk"]);
    await sync(a);
    await tuck(b, ["rm", "--purge", "one"]);
    await tuck(b, ["sync", "--overwrite-remote"]);
    const before = a.bytes();
    assert.match(await tuck(a, ["sync"], [], 1), /written by someone who lost access/);
    await assert.rejects(
      syncVault(await openVault(a.vault, as(keyA))),
      /lacks this vault's secret/,
    );
    assert.deepEqual(a.bytes(), before);
    await git(a, "git pull -q");
    await tuck(a, ["sync", "--overwrite-remote"]);
    assert.deepEqual(await passwords(a.vault, as(keyA)), { one: "1" });
  },
);

Deno.test("nor does a push under a replaced passphrase", needsGit, async () => {
  using pair = await synced();
  const { a, b } = pair;
  await tuck(a, ["passwd"], [PASSPHRASE, "new"]);
  await sync(a, "new");
  await tuck(b, ["rm", "--purge", "one"]);
  await tuck(b, ["sync", "--overwrite-remote"]);
  assert.match(await tuck(a, ["sync"], ["new", PASSPHRASE], 1), /lacks this vault's secret/);
  assert.deepEqual(await names(a, "new"), ["one"]);
});

Deno.test(
  "a key that was refused is still refused after the folder is renamed",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b } = pair;
    await tuck(b, ["keys", "add", host.recipient]);
    await sync(b);
    await tuck(a, ["add", "two"], ["2"]);
    await tuck(a, ["sync"], [], 1);
    Deno.renameSync(a.path("data"), a.path("renamed"));
    a.env.TUCK_VAULT = a.path("renamed/vault.age");
    const said = await tuck(a, ["sync"], [], 1);
    assert.match(said, new RegExp(`has not accepted ${host.recipient}`));
    assert.doesNotMatch(said + await tuck(a, ["add", "three"], ["3"]), /on trust/);
  },
);

for (const commit of ["3a15eb7", "dc00564"] as const) {
  Deno.test(`what ${commit} has recorded still holds`, { ignore: lacksRelease }, async () => {
    using old = await release(commit);
    using pair = await machines();
    const { a } = pair;
    const [mine, friend, guest] = [await giveKey(a), await keyPair(), await keyPair()];
    const released = async (script: string) => {
      const define = `tuck() { '${Deno.execPath()}' run ${
        permissions.join(" ")
      } ${old.cli} "$@"; }`;
      await git(a, `${define}; ${script}`);
    };
    await released(
      `tuck add one -g; tuck keys add ${friend.recipient}; tuck keys add ${guest.recipient}`,
    );
    const backup = a.bytes();
    await released(`tuck keys rm ${guest.recipient}; tuck sync`);

    // The removal, the accepted key, and the secret that the remote has shown.
    Deno.writeFileSync(a.vault, backup);
    assert.doesNotMatch(await tuck(a, ["add", "two"], ["2"]), /trust/);
    await assert.rejects(openVault(a.vault, as(guest)), /none of the keys/);
    assert.equal((await openVault(a.vault, as(friend))).names().length, 2);
    await hostCommits(pair, "vault.age", await forgery([mine.recipient]));
    await git(a, "git fetch -q; git reset -q --hard origin/main");
    assert.match(await tuck(a, ["sync"], [], 1), /lacks this vault's secret/);
    await tuck(a, ["sync", "--overwrite-remote"]);
    assert.notEqual((await passwords(a.vault, as(friend))).one, "forged");
  });
}

Deno.test("the host sees the kinds of key, and no name", needsGit, async () => {
  using pair = await sharing();
  const history = await git(pair.a, `git -C ${pair.remote} log -p main`);
  const file = await git(pair.a, `git -C ${pair.remote} show main:vault.age`);
  const header = headerOf(new TextEncoder().encode(file));
  assert.deepEqual(header.match(/^-> \w+/gm), ["-> X25519", "-> X25519"]);
  assert.doesNotMatch(history + header, /\b(desk|one)\b|age1\w{50}/);
});

Deno.test(
  "a removed member reads and changes what a machine has until it hears of the removal",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b, keyA, keyB, remote } = pair;
    const withheld = a.path("withheld.git");
    await git(a, `git clone -q --bare ${remote} ${withheld}`);
    const elsewhere = await openVault(a.path("elsewhere/vault.age"), as(keyA));
    await git(a, `git clone -qb main ${withheld} ../elsewhere`);
    await elsewhere.removeMember("desk");
    await syncVault(elsewhere);

    await tuck(b, ["rm", "--purge", "one"]);
    await sync(b);
    await tuck(a, ["add", "two"], ["2"]);
    await sync(a);
    assert.deepEqual(await readable(pair, as(keyB)), ["two", "", "one"]);
  },
);

Deno.test("a machine with nothing to check by takes the host's entries", needsGit, async () => {
  using pair = await machines();
  const { a, b } = pair;
  const mine = await giveKey(a);
  b.env.TUCK_IDENTITY = mine.file;
  b.file("data/vault.age", await forgery([mine.recipient, host.recipient]));
  await git(
    b,
    `git add .; git ${NAMED} commit -qm forged; git push -q origin HEAD:main; rm -rf .git vault.age`,
  );
  await git(b, `git init -q; git remote add origin ${pair.remote}`);
  assert.match(await sync(b), new RegExp(`taking on trust: ${host.recipient}`));

  await tuck(a, ["add", "two"], ["2"]);
  assert.match(await tuck(a, ["sync"], [], 1), new RegExp(`has not accepted ${host.recipient}`));
  await hostCommits(pair, "vault.age", await forgery([mine.recipient]));
  await sync(a);
  assert.deepEqual(await passwords(a.vault, as(mine)), { one: "forged", two: "2" });

  // The secret that the host chose does not let it do so again.
  await git(a, `git ${NAMED} revert --no-edit HEAD; git push -q; git reset -q --hard @~`);
  assert.match(await tuck(a, ["sync"], [], 1), /lacks this vault's secret/);
});
