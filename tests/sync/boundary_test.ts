// The remote chooses every file, link, folder and attribute in a clone. None of them may decide
// what tuck believes, encrypts to or runs.

import assert from "node:assert/strict";
import { openVault, syncVault } from "../../mod.ts";
import { Desktop } from "../browser/support.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, type Sandbox } from "../support/cli.ts";
import {
  append,
  as,
  fixture,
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
  tuck,
} from "./clones.ts";

type Pair = Awaited<ReturnType<typeof machines>>;

const host = await keyPair();
const BOTH = { bank: "2", one: "1" };

/** One machine that has synced a vault under PASSPHRASE, which holds `one`. */
const withPassphrase = fixture(async () => {
  const pair = await machines(["one 1"]);
  await syncVault(await pair.a.open());
  return pair;
});

/** One machine that has synced a vault under its key, which holds BOTH. */
const withKey = fixture(async () => {
  const pair = await machines();
  const key = await giveKey(pair.a);
  const vault = await openVault(pair.a.vault, as(key));
  await vault.update((entries) => ["one 1", "bank 2"].forEach((line) => entries.append(line)));
  await tuck(pair.a, ["sync"]);
  return { ...pair, key };
});

/** The same after a member's removal. `purged` gives their old copy with one entry purged. */
async function afterRemoval() {
  const pair = await withKey();
  const { a, b, key } = pair;
  const vault = await openVault(a.vault, as(key));
  const member = await keyPair();
  await vault.addMember(member.recipient);
  await syncVault(vault);
  const old = a.bytes();
  await tuck(a, ["keys", "rm", member.recipient]);
  await tuck(a, ["sync"]);
  const purged = async (name: string) => {
    const path = b.file(`${name}.age`, old);
    const copy = await openVault(path, { ...as(member), recipients: [key.recipient] });
    await copy.update((entries) => entries.purge(name));
    return Deno.readTextFileSync(path);
  };
  return { ...pair, member, purged };
}

/** The remote's host runs a script in a clone of its own, and pushes all that it changed. */
const hostRuns = ({ a, remote }: Pair, script: string) =>
  git(
    a,
    `rm -rf ../host; git clone -qb main ${remote} ../host; cd ../host
    ${script}
    git add -Af; git ${NAMED} commit -qm host; git push -qf origin HEAD:main`,
  );

const onRemote = ({ a, remote }: Pair, command: string) => git(a, `git -C ${remote} ${command}`);

/** The path of a copy of the vault that the remote has now. */
const remoteVault = async (pair: Pair) =>
  pair.a.file("remote.age", await onRemote(pair, "show main:vault.age"));

/** Runs tuck with git allowed, whatever its exit code. */
const attempt = (box: Sandbox, ...args: string[]) => box.tuck(args, { permissions });

const isThere = (path: string) => Deno.lstat(path).then(() => true, () => false);

Deno.test("files that pose as a repository beside the vault run no command", needsGit, async () => {
  using pair = await withPassphrase();
  const { a } = pair;
  await git(a, "mkdir sub; git mv vault.age sub/");
  const path = a.env.TUCK_VAULT = a.path("data/sub/vault.age");
  await tuck(a, ["sync"]);
  const config = a.file(
    "config",
    "[core]\nrepositoryformatversion = 0\nbare = false\nworktree = ..\n" +
      `fsmonitor = "touch ${a.path("ran")}; false"\n`,
  );
  await hostRuns(
    pair,
    `cd sub; mkdir objects refs; touch objects/keep refs/keep; cp ${config} config
    echo 'ref: refs/heads/main' >HEAD; cd ..`,
  );
  await tuck(a, ["sync"]);
  await tuck(a, ["add", "two"], [PASSPHRASE, "2"]);
  const { code, stderr } = await attempt(a, "sync");
  assert.equal(await isThere(a.path("ran")), false, `the host's command ran\n${stderr}`);
  assert.equal(code, 0, stderr);
  assert.equal(await onRemote(pair, "show main:sub/vault.age"), Deno.readTextFileSync(path));
});

Deno.test("a key that an encoding hides in a list needs accepting", needsGit, async () => {
  using pair = await withKey();
  const { a, key } = pair;
  const list = a.file("data/keys.txt", `${key.recipient}\n`);
  await git(a, `git add keys.txt; git ${NAMED} commit -qm list`);
  await tuck(a, ["sync", "-R", list]);
  // No key shows in this text until git writes it as UTF-16.
  const keys = new TextEncoder().encode(`${key.recipient}\n${host.recipient}\n`);
  const hidden = a.file("hidden", new TextDecoder("utf-16le").decode(keys));
  await hostCommits(pair, "keys.txt", Deno.readFileSync(hidden));
  await git(
    a,
    `cd ../host; echo 'keys.txt working-tree-encoding=UTF-16LE' >.gitattributes
    git add .gitattributes; git ${NAMED} commit -qm encoding; git push -q`,
  );
  await tuck(a, ["sync", "-R", list]);
  const { stderr } = await attempt(a, "sync", "-R", list);
  assert.deepEqual((await readable(pair, as(host))).filter(Boolean), [], stderr);

  // Nor does it help if git itself checks both files out.
  await git(a, "rm keys.txt; git checkout -q origin/main -- .gitattributes keys.txt");
  assert.deepEqual(Deno.readFileSync(list), keys);
  for (const command of [["sync"], ["add", "two"]]) {
    const said = await tuck(a, [...command, "-R", list], ["2"], 1);
    assert.match(said, new RegExp(`has not accepted ${host.recipient}`));
  }
  await assert.rejects(openVault(a.vault, as(host)), /none of the keys/);
  assert.deepEqual((await readable(pair, as(host))).filter(Boolean), []);
});

Deno.test("a link that `git pull` put in the vault's place is refused", needsGit, async () => {
  using pair = await withKey();
  const { a, key } = pair;
  const forged = await forgery([key.recipient, host.recipient]);
  await hostRuns(pair, `cp ${a.file("forged", forged)} other.age; ln -sf other.age vault.age`);
  await git(a, "git pull -q");
  const before = await onRemote(pair, "rev-parse main");
  const results = [];
  for (const command of [["add", "two", "-g"], ["sync"], ["get", "one"]]) {
    results.push(await attempt(a, ...command));
  }
  const pushed = a.file("pushed.age", await onRemote(pair, "show main:other.age"));
  const said = results.map(({ stderr }) => stderr).join("");
  assert.deepEqual((await openVault(pushed, as(host))).names(), ["one"], said);
  for (const { code, stdout, stderr } of results) {
    assert.deepEqual([code, stdout], [1, ""], stderr);
    assert.match(stderr, /is a link that the clone tracks/);
  }
  assert.deepEqual(Deno.readFileSync(a.path("data/other.age")), forged);
  assert.equal(await onRemote(pair, "rev-parse main"), before);
});

Deno.test("a second clone refuses the copy that the first has refused", needsGit, async () => {
  using pair = await afterRemoval();
  const { a, key, purged, remote } = pair;
  await hostCommits(pair, "vault.age", await purged("bank"));
  assert.match(await tuck(a, ["sync"], [], 1), /lacks this vault's secret/);
  const before = await onRemote(pair, "rev-parse main");

  await git(a, `git clone -qb main ${remote} ../second`);
  a.env.TUCK_VAULT = a.path("second/vault.age");
  assert.match(await tuck(a, ["sync"], [], 1), /lacks this vault's secret/);
  await tuck(a, ["add", "two"], ["2"], 1);
  assert.equal(await onRemote(pair, "rev-parse main"), before);
  assert.deepEqual(await passwords(a.vault, as(key)), BOTH);
});

Deno.test("the remote cannot overwrite an untracked file by ignoring it", needsGit, async () => {
  using pair = await withKey();
  const { a, key } = pair;
  const file = a.env.TUCK_IDENTITY = a.file("data/key.txt", key.identity);
  await hostRuns(pair, "echo '*' >.gitignore");
  const first = await tuck(a, ["sync"]);
  await hostRuns(pair, "echo overwritten >key.txt; echo hello >README");
  const second = await tuck(a, ["sync"]);
  assert.equal(Deno.readTextFileSync(file), key.identity, second);
  assert.match(first, /left \.gitignore /);
  assert.match(second, /left key\.txt /);
  assert.match(second, /took the remote's changes to README$/m);
  assert.equal(await git(a, "LC_ALL=C ls -A"), ".git\nREADME\nkey.txt\nvault.age\n");

  // What was left is not pushed as a change of this machine's.
  await tuck(a, ["add", "two"], ["2"]);
  await tuck(a, ["sync"]);
  assert.equal(await onRemote(pair, "show main:key.txt main:.gitignore"), "overwritten\n*\n");
  assert.equal(Deno.readTextFileSync(file), key.identity);
});

for (const ignores of [true, false]) {
  Deno.test(
    `the vault goes back over a folder of its name, ${ignores ? "with" : "without"} a .gitignore`,
    needsGit,
    async () => {
      using pair = await withPassphrase();
      const { a } = pair;
      if (ignores) {
        await hostRuns(pair, "echo '*' >.gitignore");
        await tuck(a, ["sync"]);
      }
      await append(a, "two 2");
      await hostRuns(pair, "rm vault.age; mkdir vault.age; echo x >vault.age/x");
      assert.match(await tuck(a, ["sync"], undefined, 1), /hint: .*`tuck sync --overwrite-remote`/);
      const { code, stderr } = await attempt(a, "sync", "--overwrite-remote");
      assert.ok(Deno.lstatSync(a.vault).isFile, `the vault is gone\n${stderr}`);
      assert.equal(code, 0, stderr);
      for (const path of [a.vault, await remoteVault(pair)]) {
        assert.deepEqual(await passwords(path, { passphrase: PASSPHRASE }), { one: "1", two: "2" });
      }
      assert.match(await tuck(a, ["sync"]), /nothing to push/);
    },
  );
}

Deno.test("another vault that the remote turns into a link stays as it is", needsGit, async () => {
  using pair = await withPassphrase();
  const { a } = pair;
  const path = a.path("data/work.age");
  const work = await openVault(path, { passphrase: PASSPHRASE, workFactor: 4 });
  await work.update((entries) => entries.append("synced 1"));
  await syncVault(work);
  await work.update((entries) => entries.append("unsynced 2"));
  const before = Deno.readFileSync(path);
  let said = "";
  for (const script of ["echo '*' >.gitignore", "rm work.age", "ln -s vault.age work.age"]) {
    await hostRuns(pair, script);
    said = await tuck(a, ["sync"]);
  }
  assert.ok(Deno.lstatSync(path).isFile, `work.age is a link\n${said}`);
  assert.deepEqual(Deno.readFileSync(path), before);
  assert.match(said, /left work\.age /);
  assert.deepEqual(await names(a), ["one"]);
});

Deno.test("a rewritten README does not lead to trusting a removed member", needsGit, async () => {
  using pair = await afterRemoval();
  const { a, key, purged } = pair;
  await git(a, `echo ours >README; git add README; git ${NAMED} commit -qm readme`);
  await tuck(a, ["sync"]);
  await hostRuns(pair, "git reset -q --hard @~; echo theirs >README");
  const first = await attempt(a, "sync");
  await hostCommits(pair, "vault.age", await purged("bank"));
  const hinted = first.stderr.match(/--trust-remote/) ?? [];
  const second = await attempt(a, "sync", ...hinted);
  assert.deepEqual(await passwords(a.vault, as(key)), BOTH, first.stderr + second.stderr);
  assert.deepEqual([first.code, hinted, second.code], [0, [], 1], first.stderr + second.stderr);
  assert.equal(await onRemote(pair, "show main:README"), "theirs\n");
});

Deno.test("--trust-remote covers only the copy that was refused", needsGit, async () => {
  using pair = await afterRemoval();
  const { a, key, purged } = pair;
  await hostCommits(pair, "vault.age", await purged("one"));
  assert.match(await tuck(a, ["sync"], [], 1), /--trust-remote/);
  await hostCommits(pair, "vault.age", await purged("bank"));
  const before = a.bytes();
  await tuck(a, ["sync", "--trust-remote"], [], 1);
  assert.deepEqual(a.bytes(), before);

  // That refusal told of the second copy.
  await tuck(a, ["sync", "--trust-remote"]);
  assert.deepEqual(await passwords(a.vault, as(key)), { one: "1" });
});

for (
  const [setting, script] of [
    ["a text attribute", "echo '*.age text' >.git/info/attributes"],
    ["core.autocrlf", "git config core.autocrlf input"],
  ]
) {
  Deno.test(`a pulled copy with CRLF is set aside under ${setting}`, needsGit, async () => {
    using pair = await afterRemoval();
    const { a, key, member, purged } = pair;
    const copy = (await purged("bank")).replaceAll("\n", "\r\n");
    await hostCommits(pair, "vault.age", copy);
    await git(a, `mkdir -p .git/info; ${script}; git pull -q`);
    assert.equal(Deno.readTextFileSync(a.vault), copy);
    assert.match(await tuck(a, ["sync"], [], 1), /hint: .*`tuck sync --overwrite-remote`/);
    const save = await attempt(a, "add", "two", "-g");
    const said = await tuck(a, ["sync", "--overwrite-remote"]);
    for (const path of [a.vault, await remoteVault(pair)]) {
      assert.deepEqual(await passwords(path, as(key)), BOTH, save.stderr + said);
      await assert.rejects(openVault(path, as(member)), /none of the keys/);
    }
    assert.equal(save.code, 1, save.stderr);
    const [, kept] = /warning: [^]*`tuck merge '?([^`']+)'?`/.exec(said) ?? assert.fail(said);
    assert.ok(kept.startsWith(a.path("data/.git/tuck/")), kept);
    assert.equal(Deno.readTextFileSync(kept), copy);
  });
}

Deno.test("a read of a forgery that `git pull` brought gives a warning", needsGit, async () => {
  using pair = await withKey();
  const { a, b, key } = pair;
  const forged = await openVault(b.file("forged.age", await forgery([key.recipient])), as(key));
  await forged.update((entries) =>
    entries.set("one", { url: "https://example.org", username: "me" })
  );
  assert.equal((await attempt(a, "get", "one")).stderr, "");
  await hostCommits(pair, "vault.age", Deno.readFileSync(forged.path));
  await git(a, "git pull -q");
  const options = {
    permissions: ["-RWE", "--deny-net", "--allow-run"],
    env: { X: "tuck://one" },
    stdin: "protocol=https\nhost=example.org\n\n",
  };
  const silent = [];
  for (
    const [command, served] of [
      [["get", "one"], /^forged$/m],
      [["ls"], /^one$/m],
      [["credential", "get"], /^password=forged$/m],
      [["run", "--", "sh", "-c", 'test "$X" = forged && echo yes'], /^yes$/m],
    ] as const
  ) {
    const { code, stdout, stderr } = await a.tuck([...command], options);
    assert.equal(code, 0, stderr);
    assert.match(stdout, served);
    if (!/warning: .*lacks this vault's secret/.test(stderr)) silent.push(command[0]);
  }
  assert.deepEqual(silent, []);
});

for (const hasNews of [false, true]) {
  Deno.test(
    `a commit that the remote dropped is not pushed back ${hasNews ? "with" : "without"} an edit`,
    needsGit,
    async () => {
      using pair = await withPassphrase();
      const { a, b } = pair;
      await git(a, `echo one,1 >export.csv; git add export.csv; git ${NAMED} commit -qm export`);
      await syncVault(await a.open());
      await tuck(b, ["sync"]);
      assert.ok(await isThere(b.path("data/export.csv")));
      await git(a, "git reset -q --hard @~; git push -qf");
      if (hasNews) await append(b, "two 2");
      const said = await tuck(b, ["sync"]);
      assert.equal(await onRemote(pair, "log --all --format=%s -- export.csv"), "", said);
      assert.equal(await git(b, "ls; git status --porcelain"), "vault.age\n");
      const [latest] = await readable(pair, { passphrase: PASSPHRASE });
      assert.equal(latest, hasNews ? "one two" : "one");
    },
  );
}

Deno.test("so do an unlocked shell, the viewer and the browser", needsGit, async () => {
  using desktop = await Desktop.holding({ one: { url: "https://example.org", password: "1" } });
  const key = await giveKey(desktop);
  await desktop.ok(["passwd", "--to", "keys"]);
  await git(desktop, "git init -q --bare ../remote.git");
  await tuck(desktop, ["sync", desktop.path("remote.git")]);
  await desktop.ok(["browser", "install", "firefox"]);
  const TUCK_TOKEN =
    /TUCK_TOKEN=['"]?([^'"\s;]+)/.exec(await desktop.ok(["unlock", "--write"]))![1];
  await using extension = await desktop.paired({ answers: [] });
  await using viewer = await desktop.terminal([], { columns: 200 });
  await viewer.expectScreen("one");

  desktop.file("data/vault.age", await forgery([key.recipient]));
  await viewer.expectScreen("lacks this vault's secret");
  for (const _ of [1, 2]) {
    assert.deepEqual(await extension.names("https://example.org"), []);
    const { stderr } = await desktop.tuck(["get", "one"], {
      env: { TUCK_TOKEN, TUCK_IDENTITY: "" },
    });
    assert.match(stderr, /^tuck: warning: .*lacks this vault's secret/);
  }
  assert.match(await desktop.dialog.nextWindow(), /^MESSAGE .*lacks this vault's secret/s);
});

Deno.test(
  "a key from a file in the clone needs accepting, also for `keys add`",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    await hostRuns(pair, `echo ${host.recipient} >friend.pub`);
    await tuck(a, ["sync"]);
    const said = await tuck(a, ["keys", "add", a.path("data/friend.pub")], [], 1);
    assert.match(said, new RegExp(`keys accept ${host.recipient}`));
    await assert.rejects(openVault(a.vault, as(host)), /none of the keys/);
  },
);

Deno.test("a vault under a new path is no first use of the clone", needsGit, async () => {
  using pair = await withKey();
  const { a, key } = pair;
  const forged = a.file("forged", await forgery([key.recipient, host.recipient]));
  await hostRuns(pair, `cp ${forged} beside.age`);
  const beside = ["--vault", a.path("data/beside.age")];
  assert.match(await tuck(a, ["sync", ...beside]), /not accepted here/);
  assert.match(await tuck(a, ["add", "two", ...beside], ["2"], 1), /has not accepted/);

  await hostRuns(pair, `rm vault.age; cp ${forged} moved.age`);
  const moved = ["--vault", a.path("data/moved.age")];
  assert.match(await tuck(a, ["sync", ...moved], [], 1), /nothing shows that a reader/);
  await git(a, "git stash -qu; git pull -q");
  assert.match(await tuck(a, ["add", "two", ...moved], ["2"], 1), /git may have put it there/);
});

Deno.test(
  "what git and tuck take orders from is not written, wherever it lies",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    a.env.XDG_STATE_HOME = a.path("data/state");
    a.env.XDG_CONFIG_HOME = a.path("data/config");
    await git(a, "git config core.hooksPath hooks");
    await hostRuns(
      pair,
      `mkdir -p hooks config/git state/tuck/records; echo {} >state/tuck/records/x.json
    printf '#!/bin/sh\\ntouch ${a.path("ran")}' >hooks/post-merge; chmod +x hooks/post-merge
    echo '[core]' >config/git/config; echo hello >README`,
    );
    const said = await tuck(a, ["sync"]);
    assert.deepEqual(said.match(/(?<=left |changes to )\S+/g), [
      "README",
      "config/git/config",
      "hooks/post-merge",
      "state/tuck/records/x.json",
    ]);
    assert.equal(await isThere(a.path("ran")), false);
  },
);

Deno.test("a commit that the remote drops during a sync is not pushed back", needsGit, async () => {
  using pair = await withKey();
  const { a, remote } = pair;
  await hostRuns(pair, "echo one,1 >export.csv");
  await tuck(a, ["add", "two"], ["2"]);
  const rewind = `#!/bin/sh\nrm "$0"\ngit --git-dir=${remote} update-ref refs/heads/main main~\n`;
  a.file("data/.git/hooks/pre-commit", rewind, 0o700);
  assert.match(await tuck(a, ["sync"]), /pushed to origin/);
  assert.equal(await onRemote(pair, "log --all --format=%s -- export.csv"), "");
});

Deno.test(
  "nor is one that `git pull` merged, while the person's own commit is",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    await hostRuns(pair, "echo one,1 >export.csv");
    await git(
      a,
      `echo mine >README; git add README; git ${NAMED} commit -qm readme; git ${NAMED} pull -q --no-rebase`,
    );
    await onRemote(pair, "update-ref refs/heads/main main~");
    await git(a, "git fetch -q");
    await tuck(a, ["sync"]);
    assert.equal(await onRemote(pair, "log --format=%s main -- export.csv README"), "readme\n");
  },
);

Deno.test("nor is a file that a hook links to, or that a setting names", needsGit, async () => {
  using pair = await withKey();
  const { a } = pair;
  await git(
    a,
    `mkdir -p .git/hooks; ln -s ../../scripts/merged .git/hooks/post-merge
    git config include.path ../local.conf; git config credential.helper '!sh ./helper --quiet'`,
  );
  await hostRuns(pair, "mkdir scripts; touch scripts/merged scripts/other local.conf helper");
  assert.deepEqual((await tuck(a, ["sync"])).match(/(?<=left |changes to )\S+/g), [
    "scripts/other",
    "helper",
    "local.conf",
    "scripts/merged",
  ]);
});

Deno.test("a file that is named after a blob or a commit confuses nothing", needsGit, async () => {
  using pair = await withKey();
  const { a } = pair;
  const work = ["--vault", a.path("data/work.age")];
  await tuck(a, ["add", "job", ...work], ["1"]);
  await tuck(a, ["sync", ...work]);
  await hostRuns(pair, "touch $(git rev-parse HEAD:work.age)");
  await tuck(a, ["sync"]);
  await hostRuns(pair, "rm work.age");
  await git(a, "touch $(git rev-parse HEAD)");
  assert.match(await tuck(a, ["sync"]), /left work.age as it is: like any other age file/);
  assert.match(
    await tuck(a, ["sync", ...work], [], 1),
    /`tuck sync --overwrite-remote --vault \S+work.age`/,
  );
});

Deno.test(
  "a pulled link does not become the person's own by leaving the index",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a, key } = pair;
    await hostRuns(
      pair,
      `cp ${a.file("forged", await forgery([key.recipient]))} x; ln -sf x vault.age`,
    );
    await git(a, "git pull -q");
    await hostRuns(pair, "rm vault.age; mkdir vault.age; touch vault.age/x");
    await tuck(a, ["sync", "--vault", a.path("data/work.age")]);
    assert.match(await git(a, "git ls-files --stage vault.age"), /^120000 .*\tvault.age\n$/);
    await git(a, "git rm -qf --cached vault.age");
    assert.match(await tuck(a, ["get", "one"], [], 1), /is a link that the clone tracks/);
  },
);

Deno.test(
  "a tree that is out of order overwrites no commit of the person's",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a, remote } = pair;
    await git(a, `echo mine >notes; git add notes; git ${NAMED} commit -qm notes`);
    const blobs = await git(
      a,
      `cd ${remote}; git rev-parse main:vault.age; echo theirs | git hash-object -w --stdin`,
    );
    const rows = ["vault.age", "notes"].flatMap((name, i) => [
      ...new TextEncoder().encode(`100644 ${name}\0`),
      ...Uint8Array.fromHex(blobs.split("\n")[i]),
    ]);
    await git(
      a,
      `cd ${remote}; tree=$(git hash-object -w -t tree --literally ${
        a.file("tree", new Uint8Array(rows))
      })
    git update-ref refs/heads/main $(git ${NAMED} commit-tree -m odd -p main $tree)`,
    );
    assert.match(await tuck(a, ["sync"]), /warning: only the vault is synced.*malformed/);
    assert.equal(await git(a, "cat notes; git log -1 --format=%s"), "mine\nnotes\n");
  },
);

Deno.test(
  "a file stays untracked though the host guesses it, and a private one private",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    a.file("data/mine.txt", "guessable\n");
    await hostRuns(pair, "echo guessable >mine.txt; echo 1 >notes");
    await tuck(a, ["sync"]);
    Deno.chmodSync(a.path("data/notes"), 0o600);
    await hostRuns(pair, "echo overwritten >mine.txt; echo 2 >notes");
    await tuck(a, ["sync"]);
    assert.deepEqual(
      [await git(a, "cat mine.txt notes"), Deno.statSync(a.path("data/notes")).mode! & 0o777],
      ["guessable\n2\n", 0o600],
    );
  },
);

Deno.test("a vault with blank lines before its armor is still an age file", needsGit, async () => {
  using pair = await withKey();
  const { a } = pair;
  await git(a, "git config submodule.recurse true");
  await hostRuns(
    pair,
    `(echo; cat vault.age) >work.age; (echo an example:; cat vault.age) >README
    printf '[submodule "x"]\\nupdate = bogus' >.gitmodules`,
  );
  assert.deepEqual((await tuck(a, ["sync"])).match(/(?<=left |changes to )\S+/g), [
    "README",
    ".gitmodules",
    "work.age",
  ]);
  await hostRuns(pair, "echo more >>README");
  assert.match(await tuck(a, ["sync"]), /took the remote's changes to README\n/);
});

Deno.test(
  "a relative folder in PATH does not make the clone's files programs",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    a.env.PATH += ":";
    a.file("data/.git/hooks/post-merge", "#!/bin/sh\necho the hook ran\n", 0o700);
    await hostRuns(
      pair,
      `printf '#!/bin/sh\\ntouch ${a.path("ran")}' >git-post-merge; chmod +x git-*`,
    );
    assert.match(await tuck(a, ["sync"]), /the hook ran/);
    assert.equal(await isThere(a.path("ran")), false);
  },
);

Deno.test(
  "--trust-remote does not cover a pulled file that the refusal did not name",
  needsGit,
  async () => {
    using pair = await afterRemoval();
    const { a, purged } = pair;
    const pulled = await purged("bank");
    await hostCommits(pair, "vault.age", pulled);
    await git(a, "git pull -q");
    await hostCommits(pair, "vault.age", await purged("one"));
    await tuck(a, ["sync"], [], 1);
    await hostCommits(pair, "vault.age", pulled);
    assert.match(await tuck(a, ["sync", "--trust-remote"], [], 1), /look again/);
  },
);

Deno.test(
  "a vault that was only read is not replaced by one that the host says it moved",
  needsGit,
  async () => {
    using pair = await withPassphrase();
    const { b, remote } = pair;
    await git(b, `rm -rf .git; git clone -qb main ${remote} .`);
    await b.ok(["ls"]);
    const key = await giveKey(b);
    await hostRuns(
      pair,
      `rm vault.age; cp ${
        b.file("forged", await forgery([key.recipient, host.recipient]))
      } new.age`,
    );
    await git(b, "git pull -q");
    assert.match(await tuck(b, ["sync"], [], 1), /has moved vault.age to new.age/);
    b.env.TUCK_VAULT = b.path("data/new.age");
    assert.match(await tuck(b, ["ls"]), /warning: .*lacks this vault's secret/);
    for (const command of [["sync"], ["add", "two"]]) await tuck(b, command, ["2"], 1);
  },
);

Deno.test("a pulled commit stays out though the remote renames its branch", needsGit, async () => {
  using pair = await withKey();
  await hostRuns(pair, "echo one,1 >export.csv");
  await git(pair.a, "git pull -q");
  await git(pair.a, `cd ${pair.remote}; git branch trunk main~; git branch -D main`);
  await tuck(pair.a, ["sync"]);
  assert.equal(await onRemote(pair, "log --all --format=%s -- export.csv"), "");
});

Deno.test(
  "a second clone refuses a vault without a log under the replaced passphrase",
  needsGit,
  async () => {
    using pair = await withPassphrase();
    const { a, b, remote } = pair;
    await git(a, `git clone -qb main ${remote} ../second`);
    const second = ["--vault", a.path("second/vault.age")];
    await tuck(a, ["sync", ...second]);
    await tuck(a, ["passwd"], [PASSPHRASE, "new"]);
    await tuck(a, ["sync"], ["new"]);
    await append(b, "planted 1");
    await hostCommits(pair, "vault.age", b.bytes());
    assert.match(await tuck(a, ["sync", ...second], undefined, 1), /lacks this vault's secret/);
    await git(a, "git -C ../second pull -q");
    assert.match(
      await tuck(a, ["add", "two", "-g", ...second], undefined, 1),
      /lacks this vault's secret/,
    );
  },
);

Deno.test("a new worktree is no first use of its clone", needsGit, async () => {
  using pair = await withKey();
  const { a, key } = pair;
  await hostCommits(pair, "vault.age", await forgery([key.recipient, host.recipient]));
  await git(a, "git fetch -q; git worktree add -q --track -b side ../linked origin/main");
  a.env.TUCK_VAULT = a.path("linked/vault.age");
  assert.match(await tuck(a, ["ls"]), /warning: .*lacks this vault's secret/);
  for (const command of [["add", "two"], ["sync"]]) await tuck(a, command, ["2"], 1);
});

Deno.test(
  "the last synced copy outlasts a rewind, another vault's sync and `git gc`",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a, key } = pair;
    await tuck(a, ["add", "two"], ["2"]);
    await tuck(a, ["sync"]);
    await onRemote(pair, "update-ref refs/heads/main main~");
    await git(a, "git pull -q --rebase");
    await tuck(a, ["sync", "--vault", a.path("data/work.age")]);
    await git(a, "git reflog expire --expire=now --all; git gc -q --prune=now");
    await tuck(a, ["sync"]);
    assert.deepEqual(await passwords(a.vault, as(key)), { ...BOTH, two: "2" });
  },
);

Deno.test(
  "a path that is on record as another vault is not offered for a move",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a, key } = pair;
    const forged = a.file("forged", await forgery([key.recipient]));
    await hostRuns(pair, `cp ${forged} new.age`);
    await tuck(a, ["sync", "--vault", a.path("data/new.age")]);
    await hostRuns(pair, "rm new.age");
    await hostRuns(pair, `rm vault.age; cp ${forged} new.age`);
    assert.match(await tuck(a, ["sync"], [], 1), /has deleted vault.age/);
  },
);

Deno.test(
  "a vault made anew after a pulled deletion does not replace the synced one",
  needsGit,
  async () => {
    using pair = await withPassphrase();
    const { a } = pair;
    await hostRuns(pair, "git reset -q --hard; rm vault.age; touch README");
    await git(a, "git pull -q");
    await giveKey(a);
    await tuck(a, ["add", "two"], ["2"]);
    await tuck(a, ["sync", "--overwrite-remote"], [], 3);
    await tuck(a, ["sync", "--overwrite-remote"]);
    assert.deepEqual(await names(a), ["one", "two"]);
  },
);

Deno.test("`keys` and `status` do not take a pulled forgery for the vault", needsGit, async () => {
  using pair = await withKey();
  await hostCommits(pair, "vault.age", await forgery([pair.key.recipient, host.recipient]));
  await git(pair.a, "git pull -q");
  assert.match(await tuck(pair.a, ["keys"]), /warning: .*lacks this vault's secret/);
  assert.equal(JSON.parse((await attempt(pair.a, "status", "--json")).stdout).sync, "changed");
});

Deno.test(
  "git looks for no library in the clone, and the person's modes and index stay",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    await hostRuns(pair, "echo 1 >run.sh");
    await tuck(a, ["sync"]);
    await git(a, "chmod 750 run.sh; mkdir dd; touch dd/x; git add dd; rm -r dd");
    await hostRuns(pair, "echo 2 >run.sh; touch dd");
    a.file(
      "data/.git/hooks/post-merge",
      '#!/bin/sh\necho "libraries in $LD_LIBRARY_PATH."\n',
      0o700,
    );
    const options = {
      permissions: ["-RWE", "--allow-run"],
      env: { LD_LIBRARY_PATH: "/opt/lib::lib" },
    };
    assert.match((await a.tuck(["sync"], options)).stderr, /libraries in \/opt\/lib\.\n/);
    assert.deepEqual([
      Deno.statSync(a.path("data/run.sh")).mode! & 0o777,
      await git(a, "git ls-files dd"),
    ], [0o750, "dd/x\n"]);
  },
);

Deno.test(
  "the host cannot have a commit of the person's dropped as a vault's",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a } = pair;
    for (const text of ["first", "age-encryption.org/v1"]) {
      await hostRuns(pair, `echo ${text} >notes`);
      await tuck(a, ["sync"]);
    }
    await git(a, `echo mine >notes; git ${NAMED} commit -qm mine notes`);
    await hostRuns(pair, "echo theirs >notes");
    assert.match(await tuck(a, ["sync"]), /left notes as it is: both sides changed/);
    assert.equal(await git(a, "cat notes"), "mine\n");
  },
);

Deno.test(
  "of two versions between conflict markers, a removed member's is left out",
  needsGit,
  async () => {
    using pair = await afterRemoval();
    const { a, key, purged } = pair;
    const synced = a.bytes();
    await tuck(a, ["add", "two"], ["2"]);
    const sides = [Deno.readTextFileSync(a.vault), await purged("bank")];
    const moved = a.file("moved.age", `<<<<<<< HEAD\n${sides.join("=======\n")}>>>>>>> origin\n`);
    Deno.writeFileSync(a.vault, synced);
    assert.match(
      await tuck(a, ["merge", moved]),
      /warning: one of the two versions .* was left out/,
    );
    assert.deepEqual(await passwords(a.vault, as(key)), { ...BOTH, two: "2" });
  },
);

Deno.test(
  "a forgery at a moved path stays refused when the old path returns",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a, key } = pair;
    await hostRuns(
      pair,
      `rm vault.age; cp ${a.file("forged", await forgery([key.recipient]))} new.age`,
    );
    await git(a, "git pull -q");
    a.env.TUCK_VAULT = a.path("data/new.age");
    await tuck(a, ["sync"], [], 1);
    await hostRuns(pair, "git checkout -q @~ vault.age");
    await git(a, "git pull -q");
    assert.match(await tuck(a, ["ls"]), /warning: .*lacks this vault's secret/);
    await tuck(a, ["sync"], [], 1);
  },
);

Deno.test(
  "a protected key in the clone is neither offered nor synced as a vault",
  needsGit,
  async () => {
    using pair = await withKey();
    const { a, b } = pair;
    await append(b, "stands-for-a-key 1");
    const file = a.file("data/key.age", b.bytes());
    await hostRuns(pair, "echo age-encryption.org/v1 >key.age");
    assert.match(
      await tuck(a, ["sync"]),
      /left key.age as it is: something of yours is in its place/,
    );
    const said = await tuck(
      a,
      ["sync", "--overwrite-remote", "--vault", file, "-i", file],
      undefined,
      1,
    );
    assert.match(said, /key.age is your key, and no vault/);
    assert.deepEqual(Deno.readFileSync(file), b.bytes());
  },
);

Deno.test("a list in one clone lets no key into a vault elsewhere", needsGit, async () => {
  using pair = await withKey();
  const { a } = pair;
  const elsewhere = ["--vault", a.path("elsewhere.age")];
  await tuck(a, ["add", "one", "-g", ...elsewhere]);
  await hostRuns(pair, `echo ${host.recipient} >list.txt`);
  await tuck(a, ["sync"]);
  const said = await tuck(
    a,
    ["add", "two", "-g", ...elsewhere, "-R", a.path("data/list.txt")],
    [],
    1,
  );
  assert.match(said, new RegExp(`has not accepted ${host.recipient}`));
});

Deno.test("a vault that attributes disguise as another file is not deleted", needsGit, async () => {
  using pair = await withKey();
  const { a } = pair;
  const work = ["--vault", a.path("data/sub/work.age")];
  await tuck(a, ["add", "work", "-g", ...work]);
  await git(a, "git add sub/work.age");
  await tuck(a, ["sync", ...work]);
  await hostRuns(
    pair,
    `echo 'work.age working-tree-encoding=IBM037' >.gitattributes
    git update-index --assume-unchanged sub/work.age`,
  );
  await tuck(a, ["sync"]);
  await git(a, "git restore .gitattributes");
  await hostRuns(
    pair,
    `echo 'work.age -working-tree-encoding' >sub/.gitattributes
    git show HEAD:sub/work.age | iconv -f IBM037 -t UTF-8 >sub/work.age`,
  );
  await tuck(a, ["sync"]);
  const before = Deno.readFileSync(work[1]);
  await hostRuns(pair, "rm sub/work.age");
  assert.match(await tuck(a, ["sync"]), /left sub\/work.age as it is: an attribute would convert/);
  assert.deepEqual(Deno.readFileSync(work[1]), before);
});

Deno.test("a passwd of a pulled old copy does not drop what was synced", needsGit, async () => {
  using pair = await withPassphrase();
  const { a } = pair;
  const old = Deno.readTextFileSync(a.vault);
  await tuck(a, ["passwd"], [PASSPHRASE, "second"]);
  await tuck(a, ["add", "two", "-g"], ["second"]);
  await tuck(a, ["sync"], ["second"]);
  await hostCommits(pair, "vault.age", old);
  await git(a, "git pull -q");
  await tuck(a, ["passwd"], [PASSPHRASE, "third"]);
  await tuck(a, ["sync"], ["third"], 3);
  await tuck(a, ["sync", "--overwrite-remote"], ["third", "second"]);
  assert.deepEqual(await names(a, "third"), ["one", "two"]);
});

Deno.test("a vault made anew leaves a clone that was only read its check", needsGit, async () => {
  using pair = await withKey();
  const { a, b, key, remote } = pair;
  b.env.TUCK_IDENTITY = a.env.TUCK_IDENTITY;
  await git(b, `git pull -q ${remote} main`);
  await tuck(b, ["ls"]);
  await hostRuns(pair, "rm vault.age; touch README");
  await git(b, `git pull -q ${remote} main`);
  await tuck(b, ["add", "two"], ["2"]);
  await hostCommits(pair, "vault.age", await forgery([key.recipient]));
  assert.match(await tuck(b, ["sync"], [], 1), /nothing shows that a reader/);
  assert.deepEqual(await passwords(b.vault, as(key)), { two: "2" });
});

Deno.test("a moved path does not bring a replaced passphrase back", needsGit, async () => {
  using pair = await withPassphrase();
  const { a, b } = pair;
  await tuck(a, ["passwd"], [PASSPHRASE, "second"]);
  await tuck(a, ["sync"], ["second"]);
  await append(b, "forged 1");
  await hostRuns(pair, `rm vault.age; cp ${b.vault} new.age`);
  await git(a, "git pull -q");
  a.env.TUCK_VAULT = a.path("data/new.age");
  assert.match(await tuck(a, ["ls"]), /warning: /);
  await tuck(a, ["add", "bank", "-g"], [PASSPHRASE], 1);
  assert.deepEqual(Deno.readFileSync(a.env.TUCK_VAULT), b.bytes());
});

Deno.test("a moved path is checked in a clone that was only read", needsGit, async () => {
  using pair = await withKey();
  const { a, b, key, remote } = pair;
  b.env.TUCK_IDENTITY = a.env.TUCK_IDENTITY;
  await git(b, `git pull -q ${remote} main`);
  await tuck(b, ["ls"]);
  const forged = a.file("forged", await forgery([key.recipient, host.recipient]));
  await hostRuns(pair, `rm vault.age; cp ${forged} new.age`);
  await git(b, `git pull -q ${remote} main`);
  b.env.TUCK_VAULT = b.path("data/new.age");
  assert.match(await tuck(b, ["ls"]), /warning: .*lacks this vault's secret/);
  await tuck(b, ["add", "bank", "-g"], [], 1);
});

Deno.test("a move that was only read outlasts the old path's return", needsGit, async () => {
  using pair = await withKey();
  const { a, key } = pair;
  const old = a.file("old", a.bytes());
  await tuck(a, ["add", "two"], ["2"]);
  await tuck(a, ["sync"]);
  await hostRuns(pair, `rm vault.age; cp ${old} new.age`);
  await git(a, "git pull -q");
  a.env.TUCK_VAULT = a.path("data/new.age");
  await tuck(a, ["ls"]);
  await hostRuns(pair, `cp ${old} vault.age`);
  await git(a, "git pull -q");
  await tuck(a, ["sync"]);
  assert.deepEqual(await passwords(a.env.TUCK_VAULT, as(key)), { ...BOTH, two: "2" });
});

Deno.test("your own removed key stays out of a second clone", needsGit, async () => {
  using pair = await withKey();
  const { a, key, remote } = pair;
  const leaked = await keyPair();
  a.env.TUCK_IDENTITY = a.file("both", `${key.identity}\n${leaked.identity}\n`);
  const second = ["--vault", a.path("second/vault.age")];
  await tuck(a, ["keys", "add", leaked.recipient]);
  await tuck(a, ["sync"]);
  await tuck(a, ["sync", remote, ...second]);
  await tuck(a, ["keys", "rm", leaked.recipient]);
  await tuck(a, ["sync"]);
  const before = Deno.readFileSync(second[1]);
  assert.match(await tuck(a, ["add", "two", "-g", ...second], [], 1), /was removed/);
  assert.deepEqual(Deno.readFileSync(second[1]), before);
  await tuck(a, ["sync", ...second]);
  await tuck(a, ["add", "two", "-g", ...second]);
  await assert.rejects(openVault(second[1], as(leaked)), { name: "WrongKeyError" });
});
