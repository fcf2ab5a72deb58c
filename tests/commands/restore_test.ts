// restore, where another entry has the name and on folders.

import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/mod.ts";
import type { ReadonlyEntries } from "../../mod.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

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

Deno.test("a second restore says that it went back to an older password", async () => {
  using box = await Sandbox.with("q older");
  await (await box.open()).update((entries) => {
    entries.set("q", { password: "newer" });
    entries.remove("q");
  });
  const said = async (...args: string[]) => (await box.tuck(["restore", "q", ...args])).stderr;
  assert.equal(await said(), 'tuck: restored "q"\n');
  assert.equal(await said("2"), 'tuck: "q" is already as it was then; nothing was changed\n');
  assert.equal(
    await said(),
    'tuck: restored "q" to an earlier version: password changed; `tuck restore q` undoes this\n',
  );
  assert.equal(await box.ok(["get", "q"]), "older\n");
  await said();
  assert.equal(await box.ok(["get", "q"]), "newer\n");
});

Deno.test("on a terminal, rm --purge of one entry asks first, if there is such an entry", async () => {
  using box = await Sandbox.with("mail hunter2");
  const purge = ["rm", "--purge", "--passphrase-file", box.file("p", PASSPHRASE)];
  await using mistyped = await box.terminal([...purge, "mial"]);
  await mistyped.expectExit(4);
  for (const [answer, code, names] of [["n", 1, ["mail"]], ["y", 0, []]] as const) {
    await using tuck = await box.terminal([...purge, "mail"]);
    await tuck.expect('Purge "mail", history and all?');
    await tuck.send(`${answer}\r`);
    await tuck.expectExit(code);
    assert.deepEqual((await box.open()).names(), names);
  }
});
