// mv and rm on folders and on several names.

import assert from "node:assert/strict";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

async function contents(box: Sandbox) {
  return (await box.open()).list().map(({ name, fields }) => `${name} ${fields.password}`);
}

Deno.test("mv puts entries into a folder, takes them out, and renames a folder", async () => {
  using box = await Sandbox.with("bank 1", "home/mail 2", "Work/a/b 3", "Workshop 4");
  await box.ok(["mv", "bank", "home/mail", "Work/"]);
  assert.deepEqual(await contents(box), ["Work/bank 1", "Work/mail 2", "Work/a/b 3", "Workshop 4"]);
  await box.ok(["mv", "Work/", "Job/"]);
  await box.ok(["mv", "Job/bank", "/"]);
  assert.deepEqual(await contents(box), ["bank 1", "Job/mail 2", "Job/a/b 3", "Workshop 4"]);
});

Deno.test("a folder moves into itself, with names that repeat, and no two entries swap", async () => {
  using box = await Sandbox.with("a/x 1", "a/x 2", "a/x 3", "a/b/x 4");
  await box.ok(["mv", "a/", "a/b/"]);
  assert.deepEqual(await contents(box), ["a/b/x 1", "a/b/x~2 2", "a/b/x~3 3", "a/b/b/x 4"]);
});

Deno.test("an entry whose own name ends in a slash can be renamed and removed", async () => {
  using box = await Sandbox.with("a/ 1", "a/x 2", "b/ 3", "b/x 4");
  await box.ok(["mv", "a/", "c"]);
  await box.ok(["rm", "b/"]);
  assert.deepEqual(await contents(box), ["c 1", "a/x 2", "b/x 4"]);
});

Deno.test("a clash, an unknown name or a folder without -r changes nothing", async () => {
  using box = await Sandbox.with("a/new 1", "a/x 2", "b/x 3");
  const before = box.bytes();
  const refusals: [string, number, RegExp][] = [
    ["mv a/ b/", 1, /already an entry named "b\/x"/],
    ["mv a/x b/x c/", 1, /two entries would be named "c\/x"/],
    ["mv a/x nope c/", 4, /no entry named "nope"/],
    ["mv a/x b/x c", 2, /only move into a folder/],
    ["mv a c/", 4, /is a folder/],
    ["rm a/x nope", 4, /no entry named "nope"/],
    ["rm a/", 4, /tuck rm -r a\//],
    ["rm -r a/ /", 4, /no folder/],
  ];
  for (const [line, code, says] of refusals) {
    const result = await box.tuck(line.split(" "));
    assert.equal(result.code, code, line);
    assert.match(result.stderr, says);
    assert.deepEqual(box.bytes(), before, line);
  }
});

Deno.test("rm takes the entries that the names meant when it was typed", async () => {
  using box = await Sandbox.with("x 1", "x 2", "x 3");
  await box.ok(["rm", "x", "x", "x~2"]);
  assert.deepEqual(await contents(box), ["x 3"]);
});

Deno.test("rm -r removes a folder, ls --removed lists it, and --purge forgets all of it", async () => {
  using box = await Sandbox.with("old/a hunter1", "old/b/c hunter2", "older 3");
  await box.ok(["rm", "-r", "old/"]);
  assert.deepEqual(await contents(box), ["older 3"]);
  assert.equal(await box.ok(["ls", "--removed"]), "old/a\nold/b/c\n");
  const [{ name, fields }, ...others] = JSON.parse(
    await box.ok(["ls", "bc", "--removed", "--json"]),
  );
  assert.deepEqual([name, fields, others], ["old/b/c", ["password"], []]);
  await box.ok(["restore", "old/a"]);
  await box.ok(["rm", "-r", "old", "--purge"]);
  assert.doesNotMatch(await box.plaintext(), /hunter|old\//);
});

Deno.test("an entry that is given a folder's name is told the way into the folder", async () => {
  using box = await Sandbox.with("bank 1", "Work/mail 2");
  const { stderr } = await box.tuck(["mv", "bank", "Work"]);
  assert.match(
    stderr,
    /renamed "bank" to "Work"\n.*`tuck mv Work Work\/bank` puts the entry in it/,
  );
});

Deno.test("on a terminal, purging a folder asks first, with the number of entries", async () => {
  using box = await Sandbox.with("old/a 1", "old/b 2", "older 3");
  for (const [answer, code, left] of [["n", 1, 3], ["y", 0, 1]] as const) {
    await using tuck = await box.terminal(["rm", "-r", "--purge", "old/"]);
    await tuck.expect("Password: ");
    await tuck.sendSecret(PASSPHRASE);
    await tuck.expect("Purge 2 entries");
    await tuck.sendLine(answer);
    await tuck.expectExit(code);
    assert.equal((await contents(box)).length, left);
  }
});
