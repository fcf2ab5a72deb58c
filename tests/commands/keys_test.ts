// Identities, recipients, passphrase files, and moving between them.

import assert from "node:assert/strict";
import { openVault } from "../../mod.ts";
import { headerOf, keyPair } from "../support/age.ts";
import { PASSPHRASE, run, Sandbox } from "../support/cli.ts";
import { sshKey } from "../support/keys.ts";
import { missing } from "../support/programs.ts";

Deno.test("a vault for keys from age-keygen asks nothing, and keeps its other recipient", {
  ignore: missing("age", "age-keygen"),
}, async () => {
  using box = new Sandbox();
  await box.shell("age-keygen -o mine; age-keygen -o theirs; age-keygen -y theirs >friends");
  await box.ok(["add", "a", "-i", "mine", "-R", "friends"], { stdin: "first\n" });
  const before = box.bytes();
  const refused = await box.tuck(["-i", "mine", "add", "b"], { stdin: "second\n" });
  assert.deepEqual([refused.code, box.bytes()], [1, before]);
  assert.match(refused.stderr, /lock out 1 other recipient.*\n.*--recipients-file/);
  await box.ok(["--add", "-R", "friends"], { stdin: "b second\n", env: { TUCK_IDENTITY: "mine" } });
  assert.match(
    (await run(["age", "-d", "-i", box.path("theirs"), box.vault])).stdout,
    /"first".*\nb second\n$/,
  );
});

Deno.test("key and passphrase files work as Windows saves them", async () => {
  using box = await Sandbox.with("a 1");
  const utf16 = (text: string) =>
    new Uint8Array(Uint16Array.from(`\uFEFF${text}`, (c) => c.charCodeAt(0)).buffer);
  const { identity, recipient } = await keyPair();
  assert.equal(
    await box.ok(["get", "a", "--passphrase-file", box.file("p", utf16(`${PASSPHRASE}\r\n`))], {
      stdin: "",
    }),
    "1\n",
  );
  await box.ok(["passwd", "-R", box.file("public", `\uFEFF# mine\r\n\r\n${recipient} \r\n`)]);
  assert.equal(
    await box.ok(["get", "a", "-i", box.file("key", utf16(`# key\r\n${identity}\r\n`))], {
      stdin: "",
    }),
    "1\n",
  );
});

Deno.test("a passphrase comes from process substitution while stdin carries the value", {
  ignore: missing("bash"),
}, async () => {
  using box = await Sandbox.with("a 1");
  const { stderr } = await box.shell(
    `tuck set a notes --stdin --passphrase-file <(echo '${PASSPHRASE}')`,
    { stdin: "one\r\ntwo\r\n" },
  );
  assert.equal((await box.open()).get("a")?.fields.notes, "one\r\ntwo", stderr);
});

Deno.test("a broken key file is named by its line, never by its content", async () => {
  using box = await Sandbox.with("a 1");
  const { identity } = await keyPair();
  const { code, stderr } = await box.tuck([
    "ls",
    "-i",
    box.file("key", `# mine\n${identity.slice(0, -1)}\n`),
  ]);
  assert.equal(code, 1);
  assert.match(stderr, /key, line 2: not an age secret key/);
  assert.ok(!stderr.includes(identity.slice(20, 30)));
});

Deno.test("passwd goes to another passphrase, to keys, to other keys, and back", async () => {
  using box = await Sandbox.with("a 1\r", "", "bare");
  const [first, second] = [await keyPair(), await keyPair()];
  const [firstKey, secondKey] = [
    box.file("first", first.identity),
    box.file("second", second.identity),
  ];
  await box.ok(["passwd"], { stdin: `${PASSPHRASE}\nnew\n` });
  assert.match(headerOf(box.bytes()), /scrypt \S+ 4\n/);
  assert.equal((await box.tuck(["ls"])).code, 3);

  await box.ok(["passwd", "-i", firstKey], { stdin: "new\n" });
  assert.match((await box.tuck(["ls"])).stderr, /encrypted to keys.*\n.*--identity/);
  await box.ok(["passwd", "-i", firstKey, "-R", box.file("public", second.recipient)], {
    stdin: "",
  });
  await assert.rejects(openVault(box.vault, { identities: [first.identity] }));

  await box.ok(["passwd", "-i", secondKey, "--work-factor", "5"]);
  assert.match(headerOf(box.bytes()), /scrypt \S+ 5\n/);
  assert.match(await box.plaintext(), /^a 1\r\n\nbare\ntuck-access-.*\n$/);
  assert.equal((await box.tuck(["ls", "-i", secondKey])).code, 3);
});

Deno.test("passwd on a terminal asks for the new passphrase twice", async () => {
  using box = await Sandbox.with("a 1");
  await using tuck = await box.terminal(["passwd"]);
  for (
    const [prompt, answer] of [["Password: ", PASSPHRASE], ["New password: ", "fresh"], [
      "Repeat: ",
      "fresh",
    ]]
  ) {
    await tuck.expect(prompt);
    await tuck.sendSecret(answer);
  }
  await tuck.expectExit(0);
  assert.deepEqual((await box.open("fresh")).names(), ["a"]);
});

Deno.test("a key given where its file belongs is not printed, and the hint fits the flag", async () => {
  using box = await Sandbox.with("a 1");
  const { identity, recipient } = await keyPair();
  const said = async (list: string) => (await box.tuck(["passwd", "-R", list])).stderr;
  assert.equal(
    await said(identity),
    "tuck: only the secret keys for the listed public keys will open the vault\n" +
      "tuck: a secret key was given where the name of a file belongs\n" +
      "tuck: hint: this takes a file of public keys; `age-keygen -y FILE` prints yours\n",
  );
  assert.match(await said(recipient), /a public key was given where .*\n.*put it in a file/);
});

Deno.test("a list lets in no certificate authority and no server, and each key once", {
  ignore: missing("ssh-keygen"),
}, async () => {
  using box = new Sandbox();
  box.env.TUCK_IDENTITY = box.file("key", (await keyPair()).identity);
  const [person, other] = [await sshKey(box, "person"), await sshKey(box, "other")];
  const lines = [
    `restrict,command="cert-authority" ${person.line}`,
    person.line,
    ...["cert-authority", "pty,cert-authority", "host.example", "|1|c2FsdA==|aGFzaA=="].map((
      start,
    ) => `${start} ${other.line}`),
  ];
  await box.ok(["add", "a", "-g"]);
  const { stderr } = await box.tuck(["keys", "add", box.file("list", lines.join("\n"))]);
  assert.deepEqual([
    stderr.match(/can open/g)?.length,
    stderr.match(/warning: .*line [3-6]/g)?.length,
  ], [1, 4]);
  await assert.rejects(openVault(box.vault, { identities: [other.secret] }), /none of the keys/);
  await box.ok(["keys", "rm", box.file("person.pub", person.line)]);
  await assert.rejects(openVault(box.vault, { identities: [person.secret] }), /none of the keys/);
});
