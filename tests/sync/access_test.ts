// Who can read what a sync pushes.

import assert from "node:assert/strict";
import { encrypt } from "../../lib/age/mod.ts";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, PERMISSIONS, run } from "../support/cli.ts";
import { lacksRelease, release } from "../support/release.ts";
import {
  append,
  as,
  git,
  giveKey,
  machines,
  NAMED,
  names,
  needsGit,
  permissions,
  readable,
  sharing,
  sync,
  synced,
  tuck,
} from "./clones.ts";

const bytesOf = (text: string) => new TextEncoder().encode(text);

Deno.test(
  "a replaced key stays out, though a machine with an edit still has it",
  needsGit,
  async () => {
    using pair = await machines();
    const { a, b } = pair;
    const [old, next] = [await giveKey(a), await keyPair()];
    b.env.TUCK_IDENTITY = old.file;
    await tuck(a, ["add", "one"], ["1"]);
    await sync(a);
    await sync(b);
    await tuck(b, ["add", "two"], ["2"]);
    await tuck(a, ["passwd", "-R", a.file("new.pub", next.recipient)]);
    await tuck(a, ["sync", "-i", a.file("new.key", next.identity)]);
    const said = await tuck(b, ["sync", "-i", old.file, "-i", a.path("new.key")]);
    assert.match(said, new RegExp(`removed a member: ${old.recipient}`));
    assert.deepEqual(await readable(pair, as(old)), [undefined, undefined, "one"]);
    assert.deepEqual(await readable(pair, as(next)), ["one two", "one", undefined]);
  },
);

Deno.test("no commit and no backup brings a replaced passphrase back", needsGit, async () => {
  using pair = await synced();
  const { a, b } = pair;
  const backup = b.bytes();
  await tuck(a, ["passwd"], [PASSPHRASE, "new"]);
  await sync(a, "new");
  await append(b, "bank 2");
  await git(b, `git ${NAMED} commit -qam "made by hand"`);
  assert.match(await tuck(b, ["sync"], undefined, 3), /its passphrase on the next line/);
  await sync(b, PASSPHRASE, "new");
  Deno.writeFileSync(b.vault, backup);
  const refusal = await tuck(b, ["add", "late"], [PASSPHRASE, "3"], 1);
  assert.match(refusal, /from before the last `tuck passwd`.*\n.*tuck sync/);
  assert.deepEqual(b.bytes(), backup);
  await sync(b, PASSPHRASE, "new");
  assert.deepEqual(await names(b, "new"), ["bank", "one"]);
  assert.deepEqual((await readable(pair, { passphrase: PASSPHRASE })).filter(Boolean), ["one"]);
});

Deno.test(
  "two new passphrases stop the sync, and a person says which stays",
  needsGit,
  async () => {
    using pair = await synced();
    const { a, b } = pair;
    await tuck(a, ["passwd"], [PASSPHRASE, "from a"]);
    await tuck(b, ["passwd"], [PASSPHRASE, "from b"]);
    await sync(a, "from a");
    assert.match(await tuck(b, ["sync"], ["from b", "from a"], 1), /different passphrases/);
    await using app = await b.terminal(["sync"], { permissions });
    await app.expect("Password: ");
    await app.sendSecret("from b");
    await app.expect("Its password: ");
    await app.sendSecret("from a");
    await app.expectText("the passphrase of this vault");
    await app.press("enter");
    await app.expectExit(0);
    await sync(a, "from a", "from b");
    assert.deepEqual(await names(a, "from b"), ["one"]);
  },
);

Deno.test(
  "a removed member stays out of an old list, a backup and a concurrent addition",
  needsGit,
  async () => {
    using pair = await sharing();
    const { a, b, keyA, keyB } = pair;
    const guest = await keyPair();
    const list = b.file("all.pub", [keyA, keyB, guest].map((key) => key.recipient).join("\n"));
    await tuck(a, ["keys", "add", guest.recipient, "--name", "guest"]);
    await tuck(b, ["keys", "add", guest.recipient]);
    const backup = b.bytes();
    assert.match(await tuck(a, ["keys", "rm", "guest"]), /change every secret that it has seen/);
    await sync(a);
    assert.match(await sync(b), new RegExp(`removed a member: ${guest.recipient}`));
    const refusal = await tuck(b, ["add", "two", "-R", list], ["2"], 1);
    assert.match(refusal, new RegExp(`"guest" \\(${guest.recipient}\\) was removed`));
    Deno.writeFileSync(b.vault, backup);
    await tuck(b, ["add", "two"], ["2"]);
    await assert.rejects(openVault(b.vault, as(guest)), /none of the keys/);
    await sync(b);
    assert.deepEqual((await readable(pair, as(guest))).filter(Boolean), []);
    await tuck(b, ["keys", "add", guest.recipient]);
    assert.deepEqual((await openVault(b.vault, as(guest))).names(), ["one", "two"]);
  },
);

Deno.test("nothing is encrypted to a member until this machine accepts it", needsGit, async () => {
  using pair = await sharing();
  const { a, b } = pair;
  const [guest, other] = [await keyPair(), await keyPair()];
  await tuck(a, ["keys", "add", guest.recipient, "--name", "guest"]);
  await sync(a);
  assert.match(await sync(b), /added a member: "guest".*\n.*not accepted here/);
  const before = b.bytes();
  assert.equal(await b.ok(["get", "one"]), "1\n");
  assert.match(await b.ok(["keys"]), /^guest +\d{4}-\d\d-\d\d +not accepted +age1/m);
  assert.match(await tuck(b, ["add", "two"], ["2"], 1), /hint: .*tuck keys accept/);
  assert.deepEqual(b.bytes(), before);
  await tuck(b, ["keys", "accept", "guest"]);
  await tuck(b, ["add", "two"], ["2"]);

  await tuck(a, ["keys", "add", other.recipient]);
  await sync(a);
  for (const [answer, code] of [["n", 1], ["y", 0]] as const) {
    await using app = await b.terminal(["sync"], { permissions, columns: 200 });
    await app.expectText(other.recipient);
    await app.expectText("Let it read every secret in the vault?");
    await app.sendLine(answer);
    await app.expectExit(code);
  }
  assert.equal((await readable(pair, as(other)))[0], "one two");
});

Deno.test("a vault that someone made from the public keys alone is refused", needsGit, async () => {
  using pair = await sharing();
  const { a, b, keyA, keyB } = pair;
  const { file } = await encrypt(bytesOf("one forged\n"), [keyA.recipient, keyB.recipient]);
  const forged = a.file("forged.age", file);
  await git(
    a,
    `cp ${forged} vault.age; git ${NAMED} commit -qam x; git push -q; git checkout -q @~ .`,
  );
  const before = b.bytes();
  assert.match(
    await tuck(b, ["sync"], [], 1),
    /lacks this vault's secret[^]*--overwrite-remote.*--trust-remote/,
  );
  assert.deepEqual(b.bytes(), before);
  assert.match(await tuck(a, ["merge", forged]), /warning: nothing shows that a reader/);
  assert.match(await tuck(b, ["sync", "--trust-remote"]), /1 added[^]*pushed/);
  assert.match(await sync(b), /nothing to push/);
});

Deno.test("a grease stanza counts as nobody", needsGit, async () => {
  using pair = await machines();
  const { a, b } = pair;
  const [mine, guest] = [await giveKey(a), await keyPair()];
  b.env.TUCK_IDENTITY = mine.file;
  const grease = { wrapFileKey: () => [{ args: ["x!-grease", "y"], body: new Uint8Array(9) }] };
  a.file("data/vault.age", (await encrypt(bytesOf("one 1\n"), [mine.recipient, grease])).file);
  await git(a, `git add .; git ${NAMED} commit -qm first; git push -qu origin main`);
  await git(b, "git pull -q origin main");
  await tuck(a, ["keys", "add", guest.recipient]);
  await sync(a);
  await tuck(b, ["add", "two"], ["2"]);
  assert.match(await tuck(b, ["sync"], [], 1), /tuck keys accept/);
  await tuck(b, ["keys", "accept", guest.recipient]);
  await sync(b);
  assert.equal((await readable(pair, as(guest)))[0], "one two");
});

Deno.test(
  "a machine follows a move from a passphrase to keys by giving both",
  needsGit,
  async () => {
    using pair = await synced();
    const { a, b } = pair;
    const key = await giveKey(a);
    await tuck(a, ["passwd", "-i", key.file]);
    await sync(a);
    await append(b, "two 2");
    assert.match(
      await tuck(b, ["sync"], undefined, 3),
      /add --identity FILE, and give this vault's passphrase/,
    );
    assert.match(await tuck(b, ["sync", "-i", key.file]), /from now on the vault opens with 1 key/);
    assert.deepEqual(await readable(pair, as(key)), ["one two", "one", undefined]);
  },
);

Deno.test(
  "the first release keeps the log, and its edits arrive",
  { ignore: lacksRelease },
  async () => {
    using old = await release();
    using pair = await sharing();
    const { a, b, keyA, keyB } = pair;
    const list = b.file("all.pub", `${keyA.recipient}\n${keyB.recipient}\n`);
    const released = async (...args: string[]) => {
      const argv = [
        Deno.execPath(),
        "run",
        ...PERMISSIONS,
        "--allow-run=git",
        old.cli,
        ...args,
        "-R",
        list,
      ];
      const { code, stdout, stderr } = await run(argv, { env: b.env, stdin: "2" });
      assert.equal(code, 0, stderr);
      return stdout;
    };
    await released("add", "two");
    await tuck(a, ["keys", "add", keyB.recipient, "--name", "old desk"]);
    await sync(a);
    await released("sync");
    assert.equal(await released("ls"), "one\ntwo\n");
    assert.match(await sync(a), /origin\n.*1 added.* 0 conflicts\n.*push.*\n$/);
    const vault = await openVault(a.vault, as(keyA));
    assert.deepEqual([vault.names(), vault.warnings()], [["one", "two"], []]);
    assert.deepEqual((await vault.members()).map(({ name }) => name), [undefined, "old desk"]);
  },
);

Deno.test(
  "a copy from before a `passwd` outside the clone does not lead",
  needsGit,
  async () => {
    using pair = await machines(["one 1"]);
    const { a, b } = pair;
    const backup = a.bytes();
    await tuck(a, ["passwd", "--vault", b.file("usb.age", backup)], [PASSPHRASE, "new"]);
    Deno.copyFileSync(b.path("usb.age"), a.vault);
    await sync(a, "new");
    // One machine has synced the newer copy, and the other has never synced.
    for (
      const [box, says] of [[a, /was left out/], [b, /opens with the remote's passphrase/]] as const
    ) {
      Deno.writeFileSync(box.vault, backup);
      assert.match(await sync(box, PASSPHRASE, "new"), says);
      assert.deepEqual(await names(box, "new"), ["one"]);
    }
    assert.deepEqual((await readable(pair, { passphrase: PASSPHRASE })).filter(Boolean), []);
  },
);

Deno.test(
  "a backup from before the log that is put over the remote lets no removed key in",
  needsGit,
  async () => {
    using pair = await machines();
    const { a } = pair;
    const [mine, guest] = [await giveKey(a), await keyPair()];
    await tuck(a, ["add", "one", "-R", a.file("guest.pub", guest.recipient)], ["1"]);
    const backup = a.bytes();
    await tuck(a, ["keys", "rm", guest.recipient]);
    await tuck(a, ["add", "two"], ["2"]);
    await sync(a);
    Deno.writeFileSync(a.vault, backup);
    await tuck(a, ["sync", "--overwrite-remote"]);
    assert.equal((await readable(pair, as(mine)))[0], "one two");
    // With the clone gone too, only this machine's record knows.
    await git(
      a,
      `rm -rf .git ${pair.remote}; git init -q --bare ${pair.remote}; git init -q; git remote add origin ${pair.remote}`,
    );
    Deno.writeFileSync(a.vault, backup);
    assert.match(
      await tuck(a, ["sync"], [], 1),
      /a backup of your own, `tuck sync --trust-remote`/,
    );
    assert.match(await tuck(a, ["sync", "--trust-remote"], [], 1), /lock out 1 other recipient/);
  },
);

Deno.test("a machine without news founds no log on an outdated list", needsGit, async () => {
  using pair = await machines();
  const { a, b } = pair;
  const [mine, guest] = [await giveKey(b), await keyPair()];
  for (const keys of [[mine, guest], [mine]]) {
    const { file } = await encrypt(bytesOf("one 1\n"), keys.map(({ recipient }) => recipient));
    a.file("data/vault.age", file);
    await git(a, `git add .; git ${NAMED} commit -qm next; git push -q origin main`);
    if (keys.length > 1) await git(b, "git pull -q origin main");
  }
  const args = ["sync", "-R", b.file("old.pub", `${mine.recipient}\n${guest.recipient}\n`)];
  for (const _ of [1, 2]) assert.match(await tuck(b, args), /nothing to push/);
});

Deno.test("a sync stops at a list that still has a removed key", needsGit, async () => {
  using pair = await sharing();
  const { a, b } = pair;
  const guest = await keyPair();
  const list = ["-R", b.file("guest.pub", guest.recipient)];
  await tuck(b, ["add", "two", ...list], ["2"]);
  await sync(b);
  await sync(a);
  await tuck(a, ["keys", "rm", guest.recipient]);
  await sync(a);
  await tuck(b, ["add", "three"], ["3"]);
  assert.match(await tuck(b, ["sync", ...list], [], 1), /was removed/);
  await sync(b);
  assert.equal((await readable(pair, as(guest)))[0], undefined);
});

Deno.test(
  "the library pushes what it saved without being given the list again",
  needsGit,
  async () => {
    using pair = await machines();
    const [mine, guest] = [await keyPair(), await keyPair()];
    const vault = await openVault(pair.a.vault, { ...as(mine), recipients: [guest.recipient] });
    await vault.update((entries) => entries.append("one 1"));
    await syncVault(vault);
    await vault.update((entries) => entries.append("two 2"));
    await syncVault(await openVault(vault.path, as(mine)));
    assert.equal((await readable(pair, as(guest)))[0], "one two");
  },
);
