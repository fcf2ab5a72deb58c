import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { Sandbox } from "../support/cli.ts";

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
