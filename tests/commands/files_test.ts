// attach and extract.

import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";

const EVERY_BYTE = Uint8Array.from({ length: 257 }, (_, i) => i === 256 ? 10 : i);
const answer = { stdin: `${PASSPHRASE}\n` };

async function sandbox(files: Record<string, Uint8Array | string>) {
  const box = await Sandbox.with("x hunter2");
  const fields = Object.entries(files).map(([name, content]) => [
    `file:${name}`,
    typeof content === "string" ? btoa(content) : content.toBase64(),
  ]);
  await (await box.open()).update((entries) => entries.set("x", Object.fromEntries(fields)));
  return box;
}

Deno.test("any bytes come back exactly, on stdout and in a new private file", async () => {
  using box = await Sandbox.with("x hunter2");
  await box.ok(["attach", "x", box.file("in/key.bin", EVERY_BYTE)]);
  assert.deepEqual((await box.open()).get("x")?.fields, {
    password: "hunter2",
    "file:key.bin": EVERY_BYTE.toBase64(),
  });
  await box.ok(["extract", "x", "key.bin", "-o", "out"]);
  await box.shell("tuck extract x > piped", answer);
  for (const name of ["out", "piped"]) {
    assert.deepEqual(Deno.readFileSync(box.path(name)), EVERY_BYTE);
  }
  assert.equal(Deno.statSync(box.path("out")).mode! & 0o777, 0o600);
});

Deno.test("a file from a pipe replaces one of its name, which the history keeps", async () => {
  using box = await sandbox({ a: "first" });
  const args = ["attach", "x", "-", "--passphrase-file", box.file("pass", PASSPHRASE)];
  assert.equal((await box.tuck(args, { stdin: "second\n" })).code, 2);
  assert.match((await box.tuck([...args, "--as", "a"], { stdin: "second\n" })).stderr, /replaces/);
  assert.equal(await box.ok(["extract", "x"]), "second\n");
  assert.equal((await box.open()).history("x")[0].fields["file:a"], btoa("first"));
});

Deno.test("16 MiB fits; one byte more, a folder or endless input is refused unasked", async () => {
  using box = await Sandbox.with("x hunter2");
  const largest = new Uint8Array(2 ** 24).map((_, i) => i % 251);
  await box.ok(["attach", "x", box.file("largest", largest)]);
  assert.equal((await box.shell("tuck extract x | cmp - largest", answer)).code, 0);
  Deno.truncateSync(box.path("largest"), 2 ** 24 + 1);
  const refusals = { largest: /limit of 16 MiB/, "/dev/zero": /limit of 16 MiB/, data: /folder/ };
  for (const [path, says] of Object.entries(refusals)) {
    const { code, stderr } = await box.tuck(["attach", "x", path], { stdin: "" });
    assert.equal(code, 1);
    assert.match(stderr, says);
  }
});

Deno.test("extract never overwrites, and a stored name never chooses a path", async () => {
  using box = await sandbox({ "../escaped": "stored", other: "" });
  box.file("work/taken", "mine");
  Deno.symlinkSync(box.path("through-link"), box.path("work/link"));
  const extract = (...args: string[]) =>
    box.tuck(["extract", "x", ...args], { cwd: box.path("work") });
  for (const path of ["taken", "link", "."]) {
    assert.equal((await extract("../escaped", "-o", path)).code, 1, path);
  }
  assert.equal((await extract("../escaped")).stdout, "stored");
  const unnamed = await extract("-o", "new");
  assert.equal(unnamed.code, 4);
  assert.match(unnamed.stderr, /"..\/escaped", "other"/);
  assert.equal(Deno.readTextFileSync(box.path("work/taken")), "mine");
  for (const name of ["escaped", "through-link", "work/new"]) {
    assert.throws(() => Deno.statSync(box.path(name)), Deno.errors.NotFound);
  }
});

Deno.test("a limit on file size is an error, and leaves no part of the file", async () => {
  using box = await sandbox({ big: new Uint8Array(3_000_000) });
  // Deno's own caches must not be what runs into the limit.
  await box.ok(["extract", "x", "-o", "whole"]);
  const { code, stderr } = await box.shell("ulimit -f 2000; tuck extract x -o out", {
    ...answer,
    permissions: [...PERMISSIONS, "--no-code-cache"],
  });
  assert.equal(code, 1);
  assert.match(stderr, /cannot write out.*\n.*ulimit -f/);
  assert.throws(() => Deno.statSync(box.path("out")), Deno.errors.NotFound);
});

Deno.test("a terminal gets a text file, and never a binary one", async () => {
  using box = await sandbox({ text: "one\r\ntwo", title: "\x1b]0;owned\x07", latin: "\xe9" });
  box.file("pass", PASSPHRASE);
  const script =
    "for f in text title latin; do tuck --passphrase-file pass extract x $f; echo $?; done";
  await using shell = await box.spawn(["sh", "-c", script]);
  await shell.expectExit();
  assert.match(await shell.screen(), /^one\ntwo\n0(\n.*is binary.*\n.*-o PATH.*\n1){2}\s*$/);
  assert.doesNotMatch(shell.output(), /owned/);
});

Deno.test("a file survives a JSON export and import; a CSV export says that it has none", async () => {
  using box = await sandbox({ "key.bin": EVERY_BYTE });
  using other = await Sandbox.with("y 1");
  await box.ok(["export", "-o", "all.json"]);
  await other.ok(["import", box.path("all.json")]);
  await other.ok(["extract", "x", "-o", "out"]);
  assert.deepEqual(Deno.readFileSync(other.path("out")), EVERY_BYTE);

  const csv = await box.tuck(["export", "--format", "csv"]);
  assert.match(csv.stderr, /warning: CSV leaves out .*files/);
  assert.ok(!csv.stdout.includes(EVERY_BYTE.toBase64().slice(0, 20)));
});

Deno.test("extract --earlier gives a file that has been replaced", async () => {
  using box = await sandbox({ key: "first" });
  await (await box.open()).update((entries) => entries.set("x", { "file:key": btoa("second") }));
  assert.equal(await box.ok(["extract", "x", "--earlier", "1"]), "first");
});
