// The commands that read and change entries, as a script runs them.

import assert from "node:assert/strict";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

const answers = (...lines: string[]) => ({ stdin: [PASSPHRASE, ...lines, ""].join("\n") });

Deno.test("add, set and get: a change keeps every other field, and stdout holds the value alone", async () => {
  using box = await Sandbox.with("old line");
  assert.equal(
    await box.ok(["add", "bank", "--username", "me", "--url=https://b.example"], answers(" s3 ")),
    "",
  );
  assert.deepEqual(await box.tuck(["get", "bank"]), { code: 0, stdout: " s3 \n", stderr: "" });
  await box.ok(["set", "bank"], answers("new"));
  await box.ok(["set", "bank", "pin"], answers("0042"));
  await box.ok(["set", "bank", "url", "--unset"]);
  assert.deepEqual((await box.open()).get("bank")?.fields, {
    username: "me",
    password: "new",
    pin: "0042",
  });
  assert.equal(await box.ok(["get", "bank", "pin"]), "0042\n");
  assert.match(await box.plaintext(), /^old line\nbank tuck1:/);
});

Deno.test("a piped answer ends at LF, CRLF or the end, and the rest stays in the pipe", async () => {
  using box = await Sandbox.with("mail hunter2");
  for (const end of ["", "\r\n"]) {
    assert.equal(await box.ok(["get", "mail"], { stdin: PASSPHRASE + end }), "hunter2\n");
  }
  assert.equal(
    (await box.shell("tuck get mail; cat", answers("the rest"))).stdout,
    "hunter2\nthe rest\n",
  );
});

Deno.test("--generate stores what the generator's flags ask for, and does not print it", async () => {
  using box = await Sandbox.with("a 1");
  const { stdout, stderr } = await box.tuck([
    "add",
    "b",
    "--generate",
    "--length",
    "31",
    "--no-symbols",
  ]);
  const password = (await box.open()).get("b")!.fields.password;
  assert.match(password, /^[A-Za-z\d]{31}$/);
  assert.ok(!(stdout + stderr).includes(password));
});

Deno.test("ls and a bare tuck print names alone; a query is fuzzy; warnings go to stderr", async () => {
  using box = await Sandbox.with(
    "work/github s3cret",
    "bare-s3cret",
    "gmail s3cret",
    "x tuck2:s3cret",
  );
  assert.deepEqual(await box.tuck([]), {
    code: 0,
    stdout: "work/github\ngmail\n",
    stderr: 'tuck: warning: line 4 ("x") was written by a later tuck; it is kept as it is\n',
  });
  assert.equal(await box.ok(["ls", "wgh"]), "work/github\n");
  assert.deepEqual(JSON.parse(await box.ok(["ls", "gmail", "--json"])), [
    { name: "gmail", fields: ["password"], updated: null },
  ]);
});

Deno.test("a reader that closes stdout early is no error", async () => {
  using box = await Sandbox.with(...Array.from({ length: 20_000 }, (_, i) => `entry-${i} x`));
  const result = await box.shell("set -o pipefail; tuck ls | head -1", answers());
  assert.deepEqual(result, { code: 0, stdout: "entry-0\n", stderr: "" });
});

Deno.test("history lists versions without their values, and restore undoes mv, rm and set", async () => {
  using box = await Sandbox.with("mail first");
  await box.ok(["set", "mail"], answers("second"));
  await box.ok(["mv", "mail", "it's"]);
  assert.match((await box.tuck(["rm", "it's"])).stderr, /`tuck restore 'it'\\''s'` brings it back/);
  assert.deepEqual(
    (await box.ok(["history", "it's"])).replace(/\d{4}-\d\d-\d\d \d\d:\d\d/g, "DATE").split("\n"),
    [
      "1  DATE  ********  then removed",
      '2  DATE  ********  then renamed from "mail"',
      "3  (no date)         ********  then password changed",
      "",
    ],
  );
  await box.ok(["restore", "it's"]);
  assert.equal((await box.open()).get("it's")?.fields.password, "second");
  await box.ok(["restore", "it's", "4"]);
  assert.equal((await box.open()).get("mail")?.fields.password, "first");
  await box.ok(["rm", "mail", "--purge"]);
  assert.doesNotMatch(await box.plaintext(), /mail|first|second/);
});

Deno.test("merge takes in another copy, asks for its passphrase if it differs, and reports conflicts", async () => {
  using box = await Sandbox.with("mail 0");
  using other = await Sandbox.with("mail 0", "bank 1");
  await (await box.open()).update((entries) => entries.set("mail", { password: "hunter-ours" }));
  const copy = await other.open();
  await copy.update((entries) => entries.set("mail", { password: "hunter-theirs" }));
  await copy.rekey({ passphrase: "another", workFactor: 2 });
  const before = other.bytes();

  assert.equal((await box.tuck(["merge", other.vault])).code, 3);
  const { stderr } = await box.tuck(["merge", other.vault], answers("another"));
  assert.match(
    stderr,
    /conflict: both copies changed the password of "mail".*\n.*1 added, 1 changed, 0 removed/,
  );
  assert.doesNotMatch(stderr, /hunter/);
  assert.deepEqual((await box.open()).list().map(({ fields }) => fields.password), [
    "hunter-theirs",
    "1",
  ]);
  assert.deepEqual(other.bytes(), before);
});

Deno.test("without a vault, reading asks nothing and creates nothing; the default place follows XDG", async () => {
  using box = new Sandbox();
  const env = { TUCK_VAULT: "", XDG_DATA_HOME: box.path("xdg") };
  const listed = await box.tuck(["ls"], { stdin: "", env });
  assert.deepEqual([listed.code, listed.stdout], [0, ""]);
  assert.equal((await box.tuck(["rm", "a"], { stdin: "", env })).code, 4);
  assert.deepEqual([...Deno.readDirSync(box.folder)], []);
  const { stderr } = await box.tuck(["--work-factor=2", "--add"], { ...answers("a 1"), env });
  const place = Deno.build.os === "darwin" ? "Library/Application Support" : "xdg";
  assert.ok(stderr.startsWith(`tuck: creating a new vault at ${box.path(place)}/tuck/vault.age\n`));
});
