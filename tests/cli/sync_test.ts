// Machines are sandboxes, and the remote is a bare repository on disk.

import assert from "node:assert/strict";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const permissions = [...PERMISSIONS, "--allow-run=git"];
const needsGit = { ignore: missing("git") };
const NAMED = "-c user.name=test -c user.email=test@localhost";

async function git(box: Sandbox, script: string) {
  const { code, stdout, stderr } = await run(["sh", "-ec", script], {
    cwd: box.path("data"),
    env: box.env,
  });
  assert.equal(code, 0, stderr);
  return stdout;
}

/** Two machines that each began their own vault, and an empty remote. */
async function machines(first: string[], second: string[]) {
  const [a, b] = [await Sandbox.with(...first), await Sandbox.with(...second)];
  const remote = a.path("remote.git");
  await git(
    a,
    `git init -q --bare ${remote}; git init -q -b main; git remote add origin ${remote}`,
  );
  await git(b, `git init -q -b master; git remote add origin ${remote}`);
  return { a, b, remote, [Symbol.dispose]: () => [a, b].forEach((box) => box[Symbol.dispose]()) };
}

const sync = async (box: Sandbox, ...answers: string[]) => {
  const stdin = (answers.length ? answers : [PASSPHRASE]).join("\n");
  const { code, stderr } = await box.tuck(["sync", "--work-factor", "4"], { permissions, stdin });
  assert.equal(code, 0, stderr);
  return stderr;
};
const append = async (box: Sandbox, line: string, passphrase?: string) =>
  (await box.open(passphrase)).update((entries) => entries.append(line));
const names = async (box: Sandbox, passphrase?: string) =>
  (await box.open(passphrase)).names().sort();

Deno.test(
  "two vaults begun apart meet through an empty remote, and then come to rest",
  needsGit,
  async () => {
    using pair = await machines(["mailbox 1"], ["banking 2"]);
    const { a, b } = pair;
    await sync(a);
    assert.match(await sync(b), /1 added.*\n.*pushed/);
    assert.match(await sync(a), /1 added.*\n.*nothing to push/);
    assert.match(await sync(b), /0 added.*\n.*nothing to push/);
    assert.deepEqual(await names(a), ["banking", "mailbox"]);
    assert.deepEqual(a.bytes(), b.bytes());
    assert.equal(Deno.statSync(a.vault).mode! & 0o777, 0o600);
    assert.equal(await git(a, "git status --porcelain"), "");
    assert.doesNotMatch(await git(a, "git log -p"), /mailbox|banking/);
  },
);

Deno.test(
  "only the vault is committed, and the remote's other files arrive",
  needsGit,
  async () => {
    using pair = await machines(["a 1"], ["b 2"]);
    const { a, b } = pair;
    await git(a, `echo hello >README; git add README; git ${NAMED} commit -qm readme`);
    await sync(a);
    await git(b, "echo plain >staged; git add staged; echo plain >export.csv");
    await sync(b);
    assert.equal(await git(b, "git ls-tree --name-only origin/main"), "README\nvault.age\n");
    assert.equal(
      await git(b, "git status --porcelain; cat README"),
      "A  staged\n?? export.csv\nhello\n",
    );
  },
);

Deno.test("a push that loses a race is merged and tried again", needsGit, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b } = pair;
  await sync(a);
  await append(a, "late 3");
  await git(a, `git ${NAMED} commit -qam late`);
  const rival = `#!/bin/sh\nrm "$0"\nunset GIT_DIR\ngit -C ${a.path("data")} push -q origin main\n`;
  b.file("data/.git/hooks/pre-push", rival, 0o700);
  assert.match(await sync(b), /2 added.*\n.*pushed/);
  assert.equal(
    await git(b, "git rev-parse HEAD"),
    await git(b, `git -C ${pair.remote} rev-parse main`),
  );
});

Deno.test("a failure leaves the vault whole and the clone usable", needsGit, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b, remote } = pair;
  const fails = async (says: RegExp) => {
    const before = b.bytes();
    const { code, stderr } = await b.tuck(["sync"], { permissions });
    assert.match(stderr, says);
    assert.deepEqual([code, b.bytes()], [1, before]);
  };
  Deno.renameSync(remote, `${remote}.away`);
  await fails(/git .* failed: .* does not appear to be a git repository/);
  Deno.renameSync(`${remote}.away`, remote);

  await git(
    a,
    `mv vault.age ..; echo junk >vault.age; git add .; git ${NAMED} commit -qm junk; git push -q origin main`,
  );
  await fails(/the vault on origin is not an age file/);
  await git(a, "mv ../vault.age .");
  await sync(a);
  await sync(b);
  assert.deepEqual([await names(b), await git(b, "git status --porcelain")], [["a", "b"], ""]);
});

Deno.test("a new passphrase spreads, whichever machine merges", needsGit, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b } = pair;
  await sync(a);
  await sync(b);
  // The machine with the new passphrase merges a copy under the old one.
  await (await a.open()).rekey({ passphrase: "new", workFactor: 3 });
  await sync(a, "new", PASSPHRASE);
  assert.deepEqual(await names(a, "new"), ["a", "b"]);
  // And the machine with the old one merges a copy under the new.
  await append(b, "c 3");
  assert.match(await sync(b, PASSPHRASE, "new"), /from now on the vault opens with the remote's/);
  assert.deepEqual(await names(b, "new"), ["a", "b", "c"]);
});

Deno.test(
  "a new machine takes the remote's vault, and a removal there does not reach it as a deleted file",
  needsGit,
  async () => {
    using pair = await machines(["a 1"], ["unused 0"]);
    const { a, b } = pair;
    await sync(a);
    Deno.removeSync(b.vault);
    await sync(b);
    assert.deepEqual(b.bytes(), a.bytes());
    await git(a, `git rm -q vault.age; git ${NAMED} commit -qm gone; git push -q`);
    await sync(b);
    assert.deepEqual([await names(b), await git(b, "git ls-tree --name-only origin/main")], [
      ["a"],
      "vault.age\n",
    ]);
  },
);

Deno.test("a vault in a folder that is no clone of its own is not synced", needsGit, async () => {
  using box = await Sandbox.with("a 1");
  await git(box, "git init -q ..; git remote add origin /nowhere");
  assert.match((await box.tuck(["sync"], { permissions })).stderr, /data is not a git clone/);
});

Deno.test(
  "syncVault does not lock out a recipient that the other machine added",
  needsGit,
  async () => {
    using pair = await machines(["a 1"], ["b 2"]);
    const [mine, friend] = [await keyPair(), await keyPair()];
    const identities = [mine.identity];
    const [a, b] = [await pair.a.open(), await pair.b.open()];
    for (const vault of [a, b]) {
      await vault.rekey({ identities });
      assert.equal((await syncVault(vault)).pushed, true);
    }
    await syncVault(a);
    await a.rekey({ identities, recipients: [friend.recipient] });
    await syncVault(a);
    await b.update((entries) => entries.append("c 3"));
    await assert.rejects(syncVault(b), /has not accepted age1/);
    await syncVault(await openVault(b.path, { identities, recipients: [friend.recipient] }));
    assert.deepEqual((await openVault(b.path, { identities: [friend.identity] })).names().sort(), [
      "a",
      "b",
      "c",
    ]);
  },
);
