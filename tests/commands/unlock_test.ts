import assert from "node:assert/strict";
import { openGrant, readUnlockFile } from "../../lib/vault/unlock/unlock_file.ts";
import { headerOf } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";
import { git, machines, tuck } from "../sync/clones.ts";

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
