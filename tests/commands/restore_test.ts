// restore, where another entry has the name and on folders.

import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/mod.ts";
import type { ReadonlyEntries } from "../../mod.ts";
import { Sandbox } from "../support/cli.ts";

function passwords(entries: ReadonlyEntries) {
  return Object.fromEntries(entries.list().map(({ name, fields }) => [name, fields.password]));
}

/** The entry `m` was removed, and a new one has its name. */
async function replaced() {
  const box = await Sandbox.with("m old");
  await (await box.open()).update((entries) => {
    entries.remove("m");
    entries.add("m", { password: "new" });
  });
  return box;
}

Deno.test("restoring name~2 leaves the name to the live entry, after a merge too", async () => {
  using box = await replaced();
  const before = (await box.open()).plaintext();
  await box.ok(["restore", "m~2"]);
  const after = (await box.open()).plaintext();
  for (const [ours, theirs] of [[after, after], [before, after], [after, before]]) {
    const entries = new EntryTable(ours);
    entries.merge(new EntryTable(theirs));
    assert.deepEqual(passwords(entries), { m: "new", "m~2": "old" });
  }
});

Deno.test("restoring the bare name takes it, and says what the other entry is called", async () => {
  using box = await replaced();
  assert.match((await box.tuck(["restore", "m"])).stderr, /was "m" is now "m~2"/);
  assert.deepEqual(passwords(await box.open()), { m: "old", "m~2": "new" });
});

Deno.test("undoing a rename does not take the old name from its new holder", async () => {
  using box = await Sandbox.with("m old");
  await (await box.open()).update((entries) => {
    entries.rename("m", "b");
    entries.add("m", { password: "new" });
  });
  assert.match((await box.tuck(["restore", "b"])).stderr, /restored "b" as "m~2"/);
  assert.deepEqual(passwords(await box.open()), { m: "new", "m~2": "old" });
});

Deno.test("restore FOLDER/ brings back what was removed from it, and displaces nothing", async () => {
  using box = await Sandbox.with("a/x 1", "a/x 2", "a/b/y 3", "ab 4");
  assert.match((await box.tuck(["rm", "-r", "a"])).stderr, /`tuck restore a\/`/);
  await (await box.open()).update((entries) => {
    entries.remove("ab");
    entries.add("a/b/y", { password: "new" });
  });
  assert.match((await box.tuck(["restore", "a"])).stderr, /hint: `tuck restore a\/`/);
  assert.match((await box.tuck(["restore", "a/"])).stderr, /restored 3 entries/);
  assert.deepEqual(passwords(await box.open()), {
    "a/x": "1",
    "a/x~2": "2",
    "a/b/y~2": "3",
    "a/b/y": "new",
  });
  const again = await box.tuck(["restore", "a/"]);
  assert.equal(again.code, 4);
  assert.match(again.stderr, /no removed entry is in "a\/"/);
});
