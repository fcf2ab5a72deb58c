import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readImport } from "../../mod.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";

Deno.test("a JSON export is private, and gives a new vault everything back", async () => {
  using box = await Sandbox.with("mail one\r", "", "bare-secret", "mail two");
  await (await box.open()).update((entries) => entries.set("mail", { url: "u" }));
  assert.equal(await box.ok(["export", "-o", "all.json"]), "");
  assert.equal(Deno.statSync(box.path("all.json")).mode! & 0o777, 0o600);

  using other = new Sandbox();
  await other.ok(["import", box.path("all.json"), "--work-factor", "4"]);
  assert.equal(await other.plaintext(), await box.plaintext());
});

Deno.test("an export overwrites nothing, not even through a link", async () => {
  using box = await Sandbox.with("mail pw");
  box.file("taken", "keep");
  Deno.symlinkSync("target", box.path("link"));
  for (const name of ["taken", "link"]) {
    const { code, stderr } = await box.tuck(["export", "-o", name]);
    assert.equal(code, 1);
    assert.match(stderr, /already exists/);
  }
  assert.equal(Deno.readTextFileSync(box.path("taken")), "keep");
  assert.ok(!existsSync(box.path("target")));
});

Deno.test("a failed export leaves no file", async () => {
  using box = await Sandbox.with("mail pw");
  assert.equal((await box.tuck(["export", "-o", "out"], { stdin: "wrong\n" })).code, 3);
  assert.ok(!existsSync(box.path("out")));
});

Deno.test("a CSV export counts its guarded cells and names --exact", async () => {
  using box = await Sandbox.with("a =1+1", "b -pw");
  const guarded = await box.tuck(["export", "--format", "csv"]);
  assert.match(guarded.stdout, /^a,,,'=1\+1,/m);
  assert.match(guarded.stderr, /2 cells .*\n.*--exact/);
  assert.deepEqual(await box.tuck(["export", "--format", "csv", "--exact"]), {
    code: 0,
    stdout: "name,url,username,password,note,totp,fields\na,,,=1+1,,,\nb,,,-pw,,,\n",
    stderr: "",
  });
  assert.equal((await box.tuck(["export", "--format", "xml"])).code, 2);
});

Deno.test("an export past `ulimit -f` is an error, and leaves no plaintext", async () => {
  using box = await Sandbox.with(`mail ${"x".repeat(1_000_000)}`);
  // Deno's own caches must not be what runs into the limit, so one export fills them first.
  const script = `echo '${PASSPHRASE}' | tuck export -o first; ulimit -f 1500; tuck export -o out`;
  const { code, stderr } = await box.shell(script, {
    stdin: PASSPHRASE,
    permissions: [...PERMISSIONS, "--no-code-cache"],
  });
  assert.equal(code, 1);
  assert.match(stderr, /cannot write out/);
  assert.ok(!existsSync(box.path("out")));
});

Deno.test("a KDBX export takes its password after the vault's, and never an empty one", async () => {
  using box = await Sandbox.with("mail pw");
  const args = ["export", "--format", "kdbx", "-o", "db"];
  assert.equal((await box.tuck(args.slice(0, -2))).code, 2);
  assert.notEqual((await box.tuck(args, { stdin: `${PASSPHRASE}\n\n` })).code, 0);
  await box.ok(args, { stdin: `${PASSPHRASE}\nits own\n` });
  assert.equal(Deno.statSync(box.path("db")).mode! & 0o777, 0o600);
  const { entries } = await readImport(Deno.readFileSync(box.path("db")), { password: "its own" });
  assert.deepEqual(entries.map(({ name, fields }) => [name, fields]), [["mail", {
    password: "pw",
  }]]);
});

Deno.test("JSON is not written under a name that promises another format, unawares", async () => {
  using box = await Sandbox.with("mail pw");
  const refused = await box.tuck(["export", "-o", "backup.KDBX"]);
  assert.equal(refused.code, 2);
  assert.match(refused.stderr, /--format kdbx/);
  assert.ok(!existsSync(box.path("backup.KDBX")));
  const { code, stderr } = await box.tuck(["export", "-o", "x.csv"]);
  assert.equal(code, 0);
  assert.match(stderr, /warning: x\.csv holds plain JSON.*--format/);
  assert.equal(JSON.parse(Deno.readTextFileSync(box.path("x.csv"))).format, "tuck");
});

Deno.test("a terminal is told that the password is for the new database", async () => {
  using box = await Sandbox.with("mail pw");
  await using tuck = await box.terminal(["export", "--format", "kdbx", "-o", "db"]);
  await tuck.expect("Password: ");
  await tuck.sendSecret(PASSPHRASE);
  await tuck.expect(/the new database db\s+Its password: /);
});
