import assert from "node:assert/strict";
import { openGrant, readUnlockFile } from "../../lib/vault/unlock/unlock_file.ts";
import { headerOf } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { gitServer } from "../support/git_server.ts";
import { missing } from "../support/programs.ts";
import { append, git, machines, needsGit, permissions, tuck } from "../sync/clones.ts";

const unlock = async (box: Sandbox, ...flags: string[]) => ({
  TUCK_TOKEN: /^export TUCK_TOKEN=(\w+)\n$/.exec(await box.ok(["unlock", ...flags]))![1],
});
const files = (box: Sandbox) =>
  [...Deno.readDirSync(box.path("run/tuck"))].map(({ name }) => box.path(`run/tuck/${name}`));

async function asksAgain(box: Sandbox, env: Record<string, string>) {
  assert.match(
    (await box.tuck(["get", "a"], { env, stdin: "" })).stderr,
    /no answer to "Password"/,
  );
}

for (const shell of ["bash", "fish"]) {
  Deno.test(
    `${shell} reads unasked after eval, until lock`,
    { ignore: missing(shell) },
    async () => {
      using box = await Sandbox.with("a hunter2");
      const script = 'eval "$(tuck unlock)"; tuck get a; tuck lock; tuck get a';
      const { stdout, stderr } = await box.shell(script, {
        stdin: `${PASSPHRASE}\n`,
        env: { SHELL: `/bin/${shell}` },
      }, shell);
      assert.equal(stdout, "hunter2\n");
      assert.match(stderr, /locked\n.*no answer to "Password"/);
      assert.deepEqual(files(box), []);
    },
  );
}

Deno.test("the file is private, shows no secret, and neither it nor the token is enough alone", async () => {
  using box = await Sandbox.with("a hunter2");
  const env = await unlock(box);
  const [file] = files(box);
  assert.equal(Deno.statSync(file).mode! & 0o777, 0o600);
  assert.doesNotMatch(Deno.readTextFileSync(file), new RegExp(`hunter2|${env.TUCK_TOKEN}`));
  const grant = await openGrant(readUnlockFile(file)!, env.TUCK_TOKEN);
  assert.deepEqual(Object.keys(grant!), ["kind", "fileKey", "copy"]);
  await asksAgain(box, { TUCK_TOKEN: "" });

  const other = await unlock(box);
  const otherFile = files(box).find((path) => path !== file)!;
  Deno.renameSync(file, otherFile);
  await asksAgain(box, other);
  await asksAgain(box, env);
});

Deno.test("a write asks for the passphrase, and renews the key without extending it", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box, "--for", "1h30m");
  const expiry = () => Deno.statSync(files(box)[0]).mtime!.getTime();
  const before = expiry();
  assert.equal(Math.round((before - Date.now()) / 600_000), 9);
  assert.equal((await box.tuck(["rm", "a"], { env, stdin: "" })).code, 1);
  await box.ok(["--add"], { env, stdin: `${PASSPHRASE}\nb 2\n` });
  assert.equal(await box.ok(["get", "b"], { env, stdin: "" }), "2\n");
  assert.equal(expiry(), before);
});

Deno.test("after a change from elsewhere tuck asks again and removes the stale file", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box);
  await (await box.open()).update((entries) => entries.append("b 2"));
  assert.equal(await box.ok(["get", "b"], { env }), "2\n");
  assert.deepEqual(files(box), []);
});

Deno.test("so it does after the expiry, which touching the file does not put off", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box, "--for", "1s");
  const [file] = files(box);
  const expiry = Deno.statSync(file).mtime!.getTime();
  Deno.utimeSync(file, new Date(), new Date(expiry + 3_600_000));
  while (Date.now() <= expiry + 1) await new Promise((resume) => setTimeout(resume, 20));
  await asksAgain(box, env);
  assert.deepEqual(files(box), []);
});

Deno.test("unlock refuses a bad duration, a folder that others can read, and a terminal for stdout", async () => {
  using box = await Sandbox.with("a 1");
  assert.equal((await box.tuck(["unlock", "--for", "soon"])).code, 2);
  Deno.mkdirSync(box.path("run/tuck"), { recursive: true });
  Deno.chmodSync(box.path("run/tuck"), 0o755);
  assert.match((await box.tuck(["unlock"])).stderr, /not a private folder/);
  await using tuck = await box.terminal(["unlock"]);
  await tuck.expect('eval "$(tuck unlock)"');
  await tuck.expectExit(2);
});

Deno.test("lock reaches a shell with another runtime folder, or with none", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box);
  await box.ok(["lock"], { env: { XDG_RUNTIME_DIR: "", TMPDIR: box.path("tmp") } });
  await asksAgain(box, env);
});

Deno.test("a plain unlock says so when a change from elsewhere has ended it", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box);
  await (await box.open()).update((entries) => entries.append("b 2"));
  const { stdout, stderr } = await box.tuck(["get", "b"], { env });
  assert.match(stderr, /changed from elsewhere, which ended this shell's unlock/);
  assert.equal(stdout, "2\n");
});

Deno.test("with --write, changes ask nothing, and one from elsewhere does not end it", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box, "--write");
  const salt = () => /scrypt (\S+)/.exec(headerOf(box.bytes()))![1];
  const before = salt();
  await box.ok(["add", "b"], { env, stdin: "2" });
  assert.notEqual(salt(), before);
  await (await box.open()).update((entries) => entries.append("c 3"));
  assert.equal(await box.ok(["get", "c"], { env, stdin: "" }), "3\n");
  await box.ok(["rm", "a"], { env, stdin: "" });
  assert.deepEqual((await box.open()).names(), ["b", "c"]);
  assert.doesNotMatch(Deno.readTextFileSync(files(box)[0]), new RegExp(PASSPHRASE));

  assert.match((await box.tuck(["passwd"], { env, stdin: "" })).stderr, /no answer to "Password"/);
  await (await box.open()).rekey({ passphrase: "other", workFactor: 4 });
  const { stderr } = await box.tuck(["rm", "b"], { env, stdin: "other" });
  assert.match(stderr, /another passphrase or other keys now, which ended.*\n.*removed/);
  assert.deepEqual(files(box), []);
});

Deno.test("with --write, a protected key is asked for once, and a sync asks nothing", {
  ignore: missing("ssh-keygen") || missing("git"),
}, async () => {
  using pair = await machines();
  const { a, b } = pair;
  await git(a, "ssh-keygen -qt ed25519 -a 1 -N secret -f ../id");
  a.env.TUCK_IDENTITY = b.env.TUCK_IDENTITY = a.path("id");
  await tuck(a, ["add", "one"], ["secret", "1"]);
  a.env.TUCK_TOKEN = /=(\w+)/.exec(await a.ok(["unlock", "--write"], { stdin: "secret" }))![1];
  await tuck(a, ["sync"], []);
  await tuck(b, ["sync"], ["secret"]);
  await tuck(b, ["add", "two"], ["secret", "2"]);
  await tuck(b, ["sync"], ["secret"]);
  await tuck(a, ["add", "three"], ["3"]);
  await tuck(a, ["sync"], []);
  assert.equal(await a.ok(["get", "two"], { stdin: "" }), "2\n");
});

Deno.test("a shell that unlocks a second vault keeps the first, and gets a new token each time", async () => {
  using box = await Sandbox.with("a 1");
  using work = await Sandbox.with("a 2");
  const { stdout, stderr } = await box.shell(
    `unlock() { eval "$(echo '${PASSPHRASE}' | tuck unlock "$@")"; }
     unlock; first=$TUCK_TOKEN; unlock --vault ${work.vault}; unlock
     tuck get a; tuck get a --vault ${work.vault}; echo \${#TUCK_TOKEN}
     TUCK_TOKEN=$first tuck get a --ask never; echo $?
     tuck lock; tuck get a --ask never; echo $?; tuck get a --vault ${work.vault}`,
  );
  assert.equal(stdout, `1\n2\n${64 + 1 + 64}\n3\n3\n2\n`);
  assert.ok(stderr.includes(`still unlocked; \`tuck lock --vault ${work.vault}\` ends that`));
});

for (
  const [how, script] of Object.entries({
    "by its relative path, while it is moved aside": "mv v.age aside; tuck lock --vault v.age",
    "by its new path, after a move and a change":
      `mv v.age aside; printf '${PASSPHRASE}\\nb 2' | tuck --add --vault aside; tuck lock --vault aside`,
    "by a hard link": "ln v.age aside; tuck lock --vault aside; rm v.age",
    "by a symbolic link": "ln -s . here; tuck lock --vault here/v.age; mv v.age aside",
  })
) {
  Deno.test(`lock ends the unlock of a vault that is named ${how}`, async () => {
    using box = await Sandbox.with("a 1");
    box.file("v.age", box.bytes());
    const env = await unlock(box, "--write", "--vault", "v.age");
    assert.match((await box.shell(`${script}; mv aside v.age`)).stderr, /tuck: locked\n$/);
    await asksAgain(box, { ...env, TUCK_VAULT: "v.age" });
    assert.deepEqual(files(box), []);
  });
}

Deno.test("lock does not say `locked` of a mistyped path, and works despite a bad TUCK_UNLOCK", async () => {
  using box = await Sandbox.with("a 1");
  await unlock(box);
  assert.equal(
    (await box.tuck(["lock", "--vault", "typo"])).stderr,
    "tuck: there is no vault at typo; check --vault and TUCK_VAULT\n" +
      `tuck: another vault is still unlocked; \`tuck lock --vault ${box.vault}\` ends that\n`,
  );
  assert.match((await box.tuck(["lock", "--vault", "data"])).stderr, /^tuck: there is no vault at/);
  const env = { TUCK_UNLOCK: "soon" };
  assert.match((await box.tuck(["get", "a"], { env })).stderr, /TUCK_UNLOCK takes a duration/);
  assert.equal((await box.tuck(["lock"], { env })).stderr, "tuck: locked\n");
});

Deno.test("the copy is not used for a vault that was altered, put back or removed", async () => {
  using box = await Sandbox.with("a old");
  const old = box.bytes();
  await (await box.open()).update((entries) => entries.set("a", { password: "new" }));
  const current = box.bytes();
  const altered = current.with(-60, current.at(-60) === 65 ? 66 : 65);
  for (const [bytes, code, stdout] of [[altered, 1, ""], [old, 0, "old\n"]] as const) {
    Deno.writeFileSync(box.vault, current);
    const env = await unlock(box);
    Deno.writeFileSync(box.vault, bytes);
    const result = await box.tuck(["get", "a"], { env });
    assert.deepEqual([result.code, result.stdout], [code, stdout]);
  }
  const env = await unlock(box);
  Deno.removeSync(box.vault);
  assert.equal((await box.tuck(["get", "a"], { env })).code, 4);
});

Deno.test("a read of one entry renews the copy with every entry", async () => {
  using box = await Sandbox.with("a 1");
  const env = await unlock(box, "--write");
  await append(box, "b 2");
  assert.equal(await box.ok(["get", "b"], { env, stdin: "" }), "2\n");
  const grant = await openGrant(readUnlockFile(files(box)[0])!, env.TUCK_TOKEN);
  assert.equal(new TextDecoder().decode(grant!.copy), "a 1\nb 2\n");
});

Deno.test("a large vault is unlocked without a copy", async () => {
  using box = await Sandbox.with("a 1", ...Array(64).fill(`big ${"x".repeat(60_000)}`));
  const env = await unlock(box);
  assert.ok(Deno.statSync(files(box)[0]).size < 2000);
  assert.equal(await box.ok(["get", "a"], { env, stdin: "" }), "1\n");
});

Deno.test("a sync asks once for a vault that holds its own remote's login", needsGit, async () => {
  using pair = await machines();
  const { a } = pair;
  await using server = gitServer(a, "ada:token");
  const url = `http://127.0.0.1:${server.addr.port}`;
  await (await a.open()).update((entries) => {
    entries.add("remote", { url, username: "ada", password: "token" });
    entries.add("bank", { url: "https://bank.example", password: "secret" });
  });
  await git(
    a,
    `git remote set-url origin ${url}/remote.git; git config credential.helper '!tuck credential'`,
  );
  a.file(
    "data/.git/hooks/pre-push",
    `#!/bin/sh
     { tuck get bank --ask never; echo $?
       TUCK_TOKEN=\${TUCK_SYNC_LOGINS%% *} tuck get bank --ask never; echo $?
       echo url=https://bank.example | tuck credential get --ask never; echo $?
     } >>"$HOME/hook" 2>/dev/null`,
    0o700,
  );
  const options = { permissions, env: { no_proxy: "127.0.0.1" } };
  const once = await a.shell("tuck sync", { ...options, stdin: PASSPHRASE });
  assert.match(once.stderr, /pushed to origin\n$/);
  assert.deepEqual(files(a), []);

  await append(a, "b 2");
  const env = { ...options.env, ...await unlock(a, "--write") };
  assert.match((await a.shell("tuck sync", { ...options, env })).stderr, /pushed to origin\n$/);
  // The hook ran twice, and could read nothing else.
  assert.equal(Deno.readTextFileSync(a.path("hook")), "3\n".repeat(6));
});

Deno.test("the command that unlock suggests names the same vault", async () => {
  using box = await Sandbox.with("a 1");
  const { stderr } = await box.tuck(["unlock", "--vault", "data/vault.age"]);
  assert.match(stderr, /; `tuck lock --vault data\/vault.age` ends that\n$/);
});

Deno.test("an unlocked viewer does not take a vault that has gone for a new one", async () => {
  using box = await Sandbox.with("mail 1");
  await using viewer = await box.terminal([], { env: await unlock(box, "--write") });
  await viewer.expect("mail");
  Deno.removeSync(box.vault);
  await viewer.send("dy");
  await viewer.expect("moved or deleted");
});
