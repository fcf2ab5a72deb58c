// Git as transport: branches, other files, hooks, signing and failures.

import assert from "node:assert/strict";
import { openVault, syncVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";
import {
  append,
  git,
  machines,
  NAMED,
  names,
  needsGit,
  permissions,
  sync,
  tuck,
} from "./clones.ts";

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
  await tuck(a, ["sync", "--overwrite-remote"]);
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
  "a new machine takes the remote's vault, and stops where a commit has deleted it",
  needsGit,
  async () => {
    using pair = await machines(["a 1"], ["unused 0"]);
    const { a, b } = pair;
    await sync(a);
    Deno.removeSync(b.vault);
    await sync(b);
    assert.deepEqual(b.bytes(), a.bytes());
    await git(a, `git rm -q vault.age; git ${NAMED} commit -qm gone; git push -q`);
    assert.match(await tuck(b, ["sync"], undefined, 1), /has deleted vault.age.*\n.*--overwrite/);
    await tuck(b, ["sync", "--overwrite-remote"]);
    assert.deepEqual([await names(b), await git(b, "git ls-tree --name-only origin/main")], [
      ["a"],
      "vault.age\n",
    ]);
  },
);

Deno.test("outside a clone of its own, a sync says what is missing", needsGit, async () => {
  using box = await Sandbox.with("a 1");
  const said = async (vault: string) =>
    (await tuck(box, ["sync", "--vault", vault], [], 1)).replaceAll(box.folder, "~");
  assert.equal(
    await said(box.vault),
    "tuck: ~/data is not a git clone\n" +
      "tuck: hint: `tuck sync URL` sets one up, with the address of a git repository\n",
  );
  const noVault = /^tuck: there is no vault at ~\/(no\/|data\/)?vualt.age.*\n.*check --vault.*\n$/;
  assert.match(await said(box.path("vualt.age")), noVault);
  await git(box, "git init -q ..; git remote add origin /nowhere");
  for (const folder of ["no", "data"]) {
    assert.match(await said(box.path(`${folder}/vualt.age`)), noVault);
  }
  assert.equal(
    await said(box.vault),
    "tuck: data/vault.age is not tracked in the clone at ~\n" +
      "tuck: hint: to sync it through that clone's remote, `git add` it there first; " +
      "`tuck sync URL` gives it a clone of its own\n",
  );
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
      assert.equal((await syncVault(vault, { trustRemote: true })).pushed, true);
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

Deno.test(
  "a machine set up with `git init` joins the remote's default branch",
  needsGit,
  async () => {
    using pair = await machines(["a 1"], ["b 2"]);
    const { a, b, remote } = pair;
    await git(a, `git -C ${remote} symbolic-ref HEAD refs/heads/trunk; git switch -qc trunk`);
    await sync(a);
    await git(a, "git push -q origin trunk:other");
    await sync(b);
    await sync(a);
    assert.deepEqual(await names(a), ["a", "b"]);
    assert.equal(await git(a, `git -C ${remote} branch`), "  other\n* trunk\n");
  },
);

Deno.test(
  "an upstream of another name, and a tag named as the branch, work",
  needsGit,
  async () => {
    using pair = await machines(["a 1"]);
    const { a, remote } = pair;
    await git(
      a,
      `git remote rename origin home; git remote add other /nowhere; git add .
    git ${NAMED} commit -qm first; git push -qu home main:secrets; git tag main`,
    );
    await append(a, "b 2");
    await sync(a);
    assert.equal(
      await git(a, `git -C ${remote} for-each-ref --format='%(refname)'`),
      "refs/heads/secrets\n",
    );
    assert.equal(
      await git(a, "git diff home/secrets --stat; git status -sb"),
      "## main...home/secrets\n",
    );
  },
);

Deno.test("every commit is signed where git would sign, and hooks run", {
  ignore: missing("git") || missing("ssh-keygen"),
}, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b, remote } = pair;
  await sync(a);
  await git(
    b,
    `ssh-keygen -qt ed25519 -N '' -f ../signer; git config user.signingkey "$HOME/signer"
    git config gpg.format ssh; git config commit.gpgsign true
    git config user.name test; git config user.email test@localhost
    echo notes >README; git add .; git commit -qm both`,
  );
  b.file("data/.git/hooks/pre-commit", '#!/bin/sh\necho "hook saw $MINE"\n', 0o700);
  b.env.MINE = "its environment";
  assert.match(await sync(b), /hook saw its environment/);
  const commits = await git(b, `git -C ${remote} log --format=raw -2 main`);
  assert.equal(commits.match(/BEGIN SSH SIGNATURE/g)?.length, 2);
  assert.equal(await git(b, "git ls-tree --name-only origin/main"), "README\nvault.age\n");
});

Deno.test("when git fails, its own reason is shown", needsGit, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b, remote } = pair;
  a.file("remote.git/hooks/pre-receive", "#!/bin/sh\necho over quota >&2; exit 1\n", 0o700);
  assert.match(await tuck(a, ["sync"], undefined, 1), /git push failed: remote: over quota/);
  Deno.removeSync(`${remote}/hooks/pre-receive`);
  a.file("data/.git/hooks/pre-push", '#!/bin/sh\nrm "$0"; echo lint says no; exit 1\n', 0o700);
  assert.match(await tuck(a, ["sync"], undefined, 1), /git push failed: lint says no/);
  assert.match(await sync(a), /pushed to origin/);

  const ssh = b.file(
    "ssh",
    "#!/bin/sh\necho 'Permission denied (publickey).' >&2; exit 255\n",
    0o700,
  );
  await git(
    b,
    `git remote set-url origin ssh://host.invalid/vault; git config core.sshCommand ${ssh}`,
  );
  assert.match(await tuck(b, ["sync"], undefined, 1), /failed: Permission denied \(publickey\)/);
  b.env.GIT_TEST_ASSUME_DIFFERENT_OWNER = "1";
  assert.match(await tuck(b, ["sync"], undefined, 1), /dubious ownership.*safe\.directory/);
});

Deno.test("a sync that is killed in any hook does not block the next", needsGit, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b } = pair;
  for (const hook of ["reference-transaction", "pre-commit", "pre-push"]) {
    await append(a, `a-${hook} 1`);
    await append(b, `b-${hook} 1`);
    await sync(a);
    // The whole group, as Ctrl-C or a closed terminal would: tuck leads it, and git is in it.
    b.file(`data/.git/hooks/${hook}`, '#!/bin/sh\nrm "$0"; kill -9 0\n', 0o700);
    assert.equal((await b.tuck(["sync"], { permissions })).code, 137);
    assert.match(await sync(b), /pushed to origin/);
  }
  await sync(a);
  assert.equal((await names(a)).length, 8);
  assert.equal(await git(b, "git status --porcelain"), "");
});

Deno.test("another file that both sides changed is no dead end", needsGit, async () => {
  using pair = await machines(["a 1"], ["b 2"]);
  const { a, b } = pair;
  await git(a, `echo A >README; git add README; git ${NAMED} commit -qm a`);
  await git(b, `echo B >README; git add README; git ${NAMED} commit -qm b`);
  await sync(a);
  const said = await sync(b);
  assert.match(said, /left README as it is: both sides changed the same lines/);
  assert.doesNotMatch(said, /--trust-remote|--overwrite-remote/);
  assert.deepEqual(await names(b), ["a", "b"]);
  assert.equal(
    await git(b, "git status -s; cat README; git show origin/main:README"),
    " M README\nB\nA\n",
  );
  await git(b, `echo A and B >README; git ${NAMED} commit -qam both`);
  for (const box of [b, a]) await sync(box);
  assert.equal(await git(a, "cat README"), "A and B\n");
});

Deno.test(
  "after `git clone`, the first use makes the vault and its folder private",
  needsGit,
  async () => {
    using pair = await machines(["a 1"]);
    const { a, b, remote } = pair;
    await sync(a);
    const folder = b.path(".local/share/tuck");
    await git(b, `umask 022; git clone -qb main ${remote} ${folder}`);
    assert.equal(await b.ok(["get", "a"], { env: { TUCK_VAULT: "" } }), "1\n");
    const modes = [folder, `${folder}/vault.age`].map((path) => Deno.statSync(path).mode! & 0o777);
    assert.deepEqual(modes, [0o700, 0o600]);
  },
);

Deno.test(
  "a shallow clone, a linked worktree and CRLF checkouts sync as any other",
  needsGit,
  async () => {
    using pair = await machines(["a 1"]);
    const { a, b, remote } = pair;
    await syncVault(await a.open());
    await git(
      b,
      `cd ..; git clone -qb main --depth 1 file://${remote} shallow
    git clone -qb main -c core.autocrlf=true ${remote} crlf
    git -C crlf worktree add -q --track -b side ../linked origin/main`,
    );
    for (const folder of ["shallow", "crlf", "linked"]) {
      const vault = await openVault(b.path(`${folder}/vault.age`), { passphrase: PASSPHRASE });
      await vault.update((entries) => entries.append(`${folder} 1`));
      assert.deepEqual([(await syncVault(vault)).pushed, (await syncVault(vault)).pushed], [
        true,
        false,
      ]);
    }
    await syncVault(await a.open());
    assert.deepEqual(await names(a), ["a", "crlf", "linked", "shallow"]);
  },
);

Deno.test("a push that reaches only one of two addresses is a failure", needsGit, async () => {
  using pair = await machines(["a 1"]);
  const { a, remote } = pair;
  await git(
    a,
    `git remote set-url --add --push origin ${remote}; git remote set-url --add --push origin /nowhere`,
  );
  assert.match(await tuck(a, ["sync"], undefined, 1), /git push failed: '.nowhere'/);
});

Deno.test(
  "a branch that a person began in a clone is pushed under its own name",
  needsGit,
  async () => {
    using pair = await machines(["a 1"]);
    const { a, remote } = pair;
    await sync(a);
    await git(a, "git switch -qc laptop");
    await append(a, "b 2");
    await sync(a);
    assert.equal(
      await git(a, `git -C ${remote} branch --format='%(refname:short)'`),
      "laptop\nmain\n",
    );
  },
);
