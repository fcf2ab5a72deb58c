// SSH keys, encrypted key files and plugins, from the command line.

import assert from "node:assert/strict";
import { ageEncrypt, keyPair } from "../support/age.ts";
import { PASSPHRASE, ROOT, run, Sandbox } from "../support/cli.ts";
import { installPlugin, KEY_PASSPHRASE, sshKey, underPassphrase } from "../support/keys.ts";
import { missing } from "../support/programs.ts";

Deno.test("on a pipe a key's passphrase takes one line, after the vault's", {
  ignore: missing("age", "ssh-keygen"),
}, async () => {
  using box = await Sandbox.with("a 1");
  const { path } = await sshKey(box, "id", [], KEY_PASSPHRASE);
  await box.ok(["passwd", "-i", path], { stdin: `${PASSPHRASE}\n${KEY_PASSPHRASE}\n` });
  await box.ok(["add", "b", "-i", path], { stdin: `${KEY_PASSPHRASE}\nsecond\n` });
  const wrong = await box.tuck(["ls", "-i", path], { stdin: `no\n${KEY_PASSPHRASE}\n` });
  assert.deepEqual([wrong.code, /wrong passphrase for .*id/.test(wrong.stderr)], [3, true]);

  await run(["ssh-keygen", "-p", "-P", KEY_PASSPHRASE, "-N", "", "-f", path]);
  assert.match((await run(["age", "-d", "-i", path, box.vault])).stdout, /^a 1\n.*"second"/s);
});

Deno.test("-i takes a key that `age -p` encrypted, and asks with a mask", {
  ignore: missing("age"),
}, async () => {
  using box = await Sandbox.with("a 1");
  const { identity, recipient } = await keyPair();
  await ageEncrypt(box.file("key", identity), box.path("key.age"), KEY_PASSPHRASE);
  await box.ok(["passwd", "-R", box.file("public", recipient)]);
  await using tuck = await box.terminal(["get", "a", "-i", "key.age"]);
  await tuck.expect("Key passphrase: ");
  await tuck.send(`${KEY_PASSPHRASE}\r`);
  await tuck.expectExit(0);
  assert.match(tuck.screen(), /^Key passphrase: [*•]*\s*\n1\s*$/);
});

Deno.test("age opens the vault with the encrypted key that made it", {
  ignore: missing("age"),
}, async () => {
  using box = new Sandbox();
  box.file("key.age", await underPassphrase((await keyPair()).identity));
  await box.ok(["--add", "-i", "key.age"], { stdin: `${KEY_PASSPHRASE}\nmail hunter2\n` });
  await using age = await box.spawn(["age", "-d", "-i", "key.age", box.vault]);
  await age.expect("passphrase");
  await age.sendSecret(KEY_PASSPHRASE);
  await age.expect("mail hunter2");
  await age.expectExit(0);
});

Deno.test("-i may be repeated, and `-i -` is stdin", async () => {
  using box = await Sandbox.with("a 1");
  const [mine, other] = [await keyPair(), await keyPair()];
  await box.ok(["passwd", "-R", box.file("public", mine.recipient)]);
  const locked = box.file("other.age", await underPassphrase(other.identity));
  const stdin = mine.identity;
  assert.equal(await box.ok(["get", "a", "-i", locked, "-i", "-"], { stdin }), "1\n");
  const both = await box.tuck(["set", "a", "--stdin", "-i", "-"], { stdin });
  assert.deepEqual([both.code, /stdin cannot carry both/.test(both.stderr)], [2, true]);

  box.file("mine", mine.identity);
  await using shell = await box.spawn(["sh", "-c", "tuck --add -i - <mine && tuck get b -i mine"]);
  await shell.expect("New entry: ");
  await shell.sendSecret("b second");
  await shell.expect("second");
  await shell.expectExit(0);
});

Deno.test("a change asks a plugin's PIN once, and Ctrl-C ends a plugin that hangs", async () => {
  using box = await Sandbox.with("a 1");
  const { file, recipient, runs } = installPlugin(box, "test", { pin: "123456" });
  const options = { permissions: ["-RWE", "--allow-run", "--deny-net"], env: box.shellEnv() };
  await box.ok(["passwd", "-R", box.file("public", recipient)], options);
  await using adding = await box.terminal(["add", "b", "-g", "-i", box.file("key", file)], {
    permissions: options.permissions,
  });
  await adding.expect("age-plugin-test: Enter the PIN: ");
  await adding.sendSecret("123456");
  await adding.expectExit(0);
  assert.deepEqual(runs(), ["recipient-v1", "identity-v1", "recipient-v1"]);

  const script = "trap '' INT; echo $$ >\"$HOME/pid\"; printf -- '-> request-secret\\nUElO\\n'; " +
    "sed -n '/^MTIzNDU2$/q'; printf -- '-> msg\\ndG91Y2g\\n'; exec sleep 600";
  installPlugin(box, "test", script);
  await using hanging = await box.terminal(["ls", "-i", "key"], {
    permissions: options.permissions,
  });
  await hanging.expect("PIN: ");
  await hanging.sendSecret("123456");
  await hanging.expect("touch");
  await hanging.press("ctrl+c");
  await hanging.expectExit(130);
  const pid = Number(Deno.readTextFileSync(box.path("pid")));
  assert.throws(() => Deno.kill(pid, 0), Deno.errors.NotFound);
});

Deno.test("get with one of age's own keys loads no code for other keys", async () => {
  using box = await Sandbox.with("a 1");
  const { identity, recipient } = await keyPair();
  await box.ok(["passwd", "-R", box.file("public", recipient)]);
  const permissions = ["-RWE", "--coverage=loaded"];
  await box.ok(["get", "a", "-i", box.file("key", identity)], { permissions });
  const loaded = [...Deno.readDirSync(box.path("loaded"))].filter(({ isFile }) => isFile)
    .map(({ name }) => JSON.parse(Deno.readTextFileSync(box.path(`loaded/${name}`))).url).join(
      "\n",
    );
  assert.ok(loaded.includes(`${ROOT}lib/age/native_key.ts`));
  assert.doesNotMatch(loaded, /lib\/age\/(\w*ssh|plugin|encrypted|protected)/);
});

Deno.test("a plugin that only an unaccepted member names is never run", async () => {
  using box = await Sandbox.with("a 1");
  const { identity } = await keyPair();
  await (await box.open()).rekey({ identities: [identity] });
  box.env.TUCK_IDENTITY = box.file("key", identity);
  const permissions = ["-RWE", "--allow-run", "--deny-net"];
  const { recipient, runs } = installPlugin(box, "test");
  const here = { permissions, env: { ...box.shellEnv(), XDG_STATE_HOME: box.path("here") } };
  const there = { permissions, env: { ...here.env, XDG_STATE_HOME: box.path("there") } };
  await box.ok(["keys", "add", (await keyPair()).recipient], here);
  await box.ok(["keys", "add", recipient], there);
  assert.match(await box.ok(["keys"], here), /not accepted +age1test1/);
  const refused = await box.tuck(["add", "bank", "-g", "-i", "-"], { ...here, stdin: identity });
  assert.match(refused.stderr, /tuck keys accept/);
  assert.deepEqual([refused.code, runs()], [1, ["recipient-v1"]]);
});
