import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { kdbxOf } from "../exchange/containers.ts";
import { keePassEntry, keePassFile } from "../exchange/fixtures.ts";
import { passStore } from "../exchange/pass_store.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const CSV = "name,url,username,password\nmail,,ada,theirs\nmy bank,,ada,pw\n";

Deno.test("import counts what it did, reminds of the file, and adds nothing the second time", async () => {
  using box = await Sandbox.with("mail mine");
  box.file("in.csv", CSV);
  assert.deepEqual(await box.tuck(["import", "in.csv"]), {
    code: 0,
    stdout: "",
    stderr: 'tuck: "mail" is taken, so it is "mail~2"\n' +
      "tuck: columns: name, url → empty, username, password\n" +
      "tuck: CSV: 2 added (1 renamed), 0 skipped\n" +
      "tuck: in.csv holds your secrets in plaintext; check the entries, then delete it\n",
  });
  assert.deepEqual((await box.open()).list().map(({ fields }) => fields.password), [
    "mine",
    "theirs",
    "pw",
  ]);
  const before = box.bytes();
  assert.match((await box.tuck(["import", "in.csv"])).stderr, /0 added \(0 renamed\), 2 skipped/);
  assert.deepEqual(box.bytes(), before);
});

Deno.test("a dry run lists the names, and neither changes a vault nor creates one", async () => {
  using box = await Sandbox.with("mail mine");
  const args = ["import", box.file("in.csv", CSV), "--dry-run"];
  const before = box.bytes();
  assert.equal(await box.ok(args), "mail~2\nmy-bank\n");
  assert.deepEqual(box.bytes(), before);
  const { stdout, stderr } = await box.tuck([...args, "--vault", "new.age"]);
  assert.equal(stdout, "mail\nmy-bank\n");
  assert.match(stderr, /the import would create it\n.*\n.*2 would be added/);
  assert.ok(!existsSync(box.path("new.age")));
});

Deno.test("a quote that never closes names its row, and nothing is imported", async () => {
  using box = await Sandbox.with("mail mine");
  box.file("in.csv", `${CSV}shop,,ada,"open\nlast,,ada,pw\n`);
  const before = box.bytes();
  assert.deepEqual(await box.tuck(["import", "in.csv"]), {
    code: 1,
    stdout: "",
    stderr: "tuck: in.csv, row 4: a quoted cell is never closed\n" +
      "tuck: hint: nothing was imported; fix the row or export again\n",
  });
  assert.deepEqual(box.bytes(), before);
});

Deno.test("an export is piped in while the passphrase is typed", async () => {
  using box = await Sandbox.with("old pw");
  box.file("in.csv", CSV);
  await using shell = await box.spawn(["sh", "-c", "cat in.csv | tuck import -"]);
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expectExit(0);
  assert.deepEqual((await box.open()).names(), ["old", "mail", "my-bank"]);
});

Deno.test("a piped export without a terminal names --passphrase-file", async () => {
  using box = await Sandbox.with("old pw");
  const { code, stderr } = await box.tuck(["import", "-"], { stdin: CSV });
  assert.equal(code, 1);
  assert.match(stderr, /--passphrase-file/);
});

Deno.test("an endless pipe is refused at the limit", async () => {
  using box = new Sandbox();
  const { code, stderr } = await box.shell("yes | tuck import -");
  assert.equal(code, 1);
  assert.match(stderr, /stdin is larger than the limit of 256 MiB/);
});

Deno.test("a pass store comes in through gpg, given --allow-run", {
  ignore: missing("pass", "gpg", "gpgconf"),
}, async () => {
  await using store = await passStore({ "web/mail": "pw\nlogin: ada\n" });
  using box = await Sandbox.with("old pw");
  const { env } = store;
  assert.match((await box.tuck(["import", store.folder], { env })).stderr, /--allow-run/);
  await box.ok(["import", store.folder], { env, permissions: [...PERMISSIONS, "--allow-run"] });
  assert.deepEqual((await box.open()).get("web/mail")?.fields, { password: "pw", username: "ada" });
});

Deno.test("an encrypted export's password follows the vault's, and a wrong one is exit 3", async () => {
  using box = await Sandbox.with("old pw");
  box.file(
    "db",
    await kdbxOf(keePassFile(keePassEntry({ Title: "a", Password: "pw" })), "its own"),
  );
  const before = box.bytes();
  const wrong = await box.tuck(["import", "db"], { stdin: `${PASSPHRASE}\nwrong\n` });
  assert.deepEqual([wrong.code, box.bytes()], [3, before]);
  assert.deepEqual(await box.tuck(["import", "db"], { stdin: `${PASSPHRASE}\nits own\n` }), {
    code: 0,
    stdout: "",
    stderr: "tuck: KeePass KDBX 4: 1 added (0 renamed), 0 skipped\n",
  });
});

Deno.test("on a terminal a dry run shows names, usernames and URLs, and no password", async () => {
  using box = await Sandbox.with("old pw");
  const entry = keePassEntry({ Title: "a", UserName: "ada", URL: "a.example", Password: "SECRET" });
  box.file("db", await kdbxOf(keePassFile(entry), "its own"));
  await using tuck = await box.terminal(["import", "db", "--dry-run"]);
  await tuck.expect("Password: ");
  await tuck.sendSecret(PASSPHRASE);
  await tuck.expect("Its password: ");
  await tuck.sendSecret("its own");
  await tuck.expectExit(0);
  assert.match(await tuck.screen(), /^a +ada +a\.example$/m);
  assert.doesNotMatch(await tuck.screen(), /SECRET|its own/);
});

Deno.test("a file without a header points to --columns, and the report counts what is lacking", async () => {
  using box = await Sandbox.with("old pw");
  box.file("in.csv", "a,x,pw\nb,x,\n,x,pw\n");
  assert.match((await box.tuck(["import", "in.csv"])).stderr, /hint: .*--columns/);
  const { stderr } = await box.tuck(["import", "in.csv", "--columns", "name,-,password"]);
  assert.match(stderr, /columns: name, column 2 → left out, password\n/);
  assert.match(stderr, /1 of 3 has no password\ntuck: 1 of 3 has no name.*--columns/);
  assert.deepEqual((await box.open()).names(), ["old", "a", "b", "untitled"]);
});

Deno.test("a terminal is told whose password is asked, and gets three tries at the export's", async () => {
  using box = new Sandbox();
  box.file("db", await kdbxOf(keePassFile(keePassEntry({ Title: "a" })), "its own"));
  for (const [last, code] of [["wrong 3", 3], ["its own", 0]] as const) {
    await using tuck = await box.spawn(["sh", "-c", "tuck import - --work-factor 4 < db"]);
    await tuck.expect(/the vault's own passphrase.*\s+Password: /);
    await tuck.sendSecret(PASSPHRASE);
    await tuck.expect("Repeat: ");
    await tuck.sendSecret(PASSPHRASE);
    await tuck.expect("stdin is encrypted");
    for (const answer of ["wrong 1", "wrong 2", last]) {
      await tuck.expect("Its password: ");
      await tuck.sendSecret(answer);
    }
    await tuck.expectExit(code);
  }
  assert.deepEqual((await box.open()).names(), ["a"]);
});

Deno.test("--columns wins over a header with a warning, and a dry run hides its passwords", async () => {
  using box = await Sandbox.with("old pw");
  box.file("in.csv", "name,username,password\nmail,ada,SECRET\nshop,bob,SECRET\n");
  const swapped = ["import", "in.csv", "--columns", "name,password,username"];
  await using tuck = await box.terminal([...swapped, "--dry-run"]);
  await tuck.expect("Password: ");
  await tuck.sendSecret(PASSPHRASE);
  await tuck.expectExit(0);
  assert.match(await tuck.screen(), /^mail +\(hidden\)$/m);
  assert.doesNotMatch(await tuck.screen(), /SECRET/);

  const asName = await box.tuck(["import", "in.csv", "--columns=-,password,name", "--dry-run"]);
  assert.deepEqual([asName.code, asName.stdout], [0, ""]);
  assert.doesNotMatch(asName.stderr, /SECRET/);

  assert.equal(
    (await box.tuck(swapped)).stderr.split("\n")[0],
    'tuck: warning: --columns overrides the header: column 2, "username", is read as password; ' +
      'column 3, "password", is read as username',
  );
  assert.deepEqual((await box.open()).get("mail")?.fields, { username: "SECRET", password: "ada" });
});

Deno.test("a piped export whose own password cannot be asked says how to give that", async () => {
  using box = await Sandbox.with("old pw");
  box.file("db", await kdbxOf(keePassFile(""), "its own"));
  box.file("pf", PASSPHRASE);
  assert.deepEqual(await box.shell("cat db | tuck import - --passphrase-file pf"), {
    code: 1,
    stdout: "",
    stderr:
      "tuck: the export on stdin is encrypted, and there is no terminal to ask its password\n" +
      "tuck: hint: name the export's file instead of `-`, and give its password as a line of stdin\n",
  });
});
