import assert from "node:assert/strict";
import { exportJson, importEntries } from "../../../lib/exchange/mod.ts";
import { EntryTable } from "../../../lib/entries/entry_table.ts";
import { fc, runs } from "../../support/property.ts";
import { contents, imported, read, refused, utf8 } from "../fixtures.ts";

function everyKindOfLine() {
  const entries = new EntryTable(
    new Uint8Array([
      ...utf8("\ufeffmail one\r\n\nmail two\nbare-secret\nnext tuck2:?\nlatin "),
      0xe9,
      ...utf8('\nodd tuck1:{"id":"odd","fields":{},"later":12345678901234567890}\n'),
    ]),
  );
  for (const name of ["bank", "gone", "purged"]) entries.add(name, { password: "first" });
  entries.set("bank", { password: "second\x9b" });
  entries.remove("gone");
  entries.purge("purged");
  return entries;
}

const idsOf = (entries: EntryTable) =>
  new TextDecoder().decode(entries.plaintext()).match(/"id":"[^"]*"/g)!;

Deno.test("a JSON export lists each entry's name and fields, with no raw control character", () => {
  const json = exportJson(everyKindOfLine());
  assert.deepEqual(
    JSON.parse(json).entries.map((entry: Record<string, unknown>) => [entry.name, entry.fields]),
    [
      ["mail", { password: "one" }],
      ["mail~2", { password: "two" }],
      ["odd", {}],
      ["bank", { password: "second\x9b" }],
    ],
  );
  assert.doesNotMatch(json.replaceAll("\n", ""), /\p{Cc}/u);
});

Deno.test("a JSON export gives an empty vault every byte back", async () => {
  const entries = everyKindOfLine();
  assert.deepEqual((await imported(exportJson(entries))).plaintext(), entries.plaintext());
});

Deno.test("any plaintext survives a JSON export", async () => {
  const piece = fc.oneof(
    fc.constantFrom("a ", "a~2 ", "\n", "\r", "tuck1:").map(utf8),
    fc.uint8Array({ maxLength: 3 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 20 }), async (pieces) => {
      const plaintext = Uint8Array.from([...pieces.flatMap((bytes) => [...bytes]), 0x0a]);
      assert.deepEqual(
        (await imported(exportJson(new EntryTable(plaintext)))).plaintext(),
        plaintext,
      );
    }),
    runs(300),
  );
});

Deno.test("a vault's own export adds nothing to it, then or after it has moved on", async () => {
  const entries = everyKindOfLine();
  const file = await read(exportJson(entries));
  entries.set("bank", { password: "third" });
  entries.set("mail~2", { url: "u" });
  entries.purge("odd");
  entries.restore("gone");
  const before = entries.plaintext();
  assert.deepEqual(importEntries(entries, file), { added: 0, renamed: [], skipped: 4 });
  assert.deepEqual(entries.plaintext(), before);
});

Deno.test("a later export never removes, purges or overwrites, and shares no id", async () => {
  const ours = new EntryTable(utf8("plain pw\n"));
  for (const name of ["changed", "removed", "purged"]) ours.add(name, { password: "ours" });
  const before = contents(ours);
  const theirs = ours.clone();
  theirs.set("changed", { password: "theirs" });
  theirs.remove("removed");
  theirs.purge("purged");
  theirs.purge("plain");

  await imported(exportJson(theirs), ours);
  assert.deepEqual(contents(ours), { ...before, "changed~2": { password: "theirs" } });
  assert.equal(new Set(idsOf(ours)).size, idsOf(ours).length);
});

Deno.test("another vault's export brings its history and odd lines, and yields its names", async () => {
  const entries = await imported(
    exportJson(everyKindOfLine()),
    new EntryTable(utf8("bank mine\n")),
  );
  assert.deepEqual(entries.names(), ["bank", "mail", "mail~2", "odd", "bank~2"]);
  assert.equal(entries.get("bank")!.fields.password, "mine");
  assert.equal(entries.history("bank~2").at(-1)!.fields.password, "first");
  assert.deepEqual([entries.removedNames(), entries.unnamed(), entries.warnings().length], [
    ["gone"],
    ["bare-secret"],
    2,
  ]);
});

Deno.test("a line that was copied by hand gets an id of its own", async () => {
  const twins = new EntryTable(
    utf8('a tuck1:{"id":"x","fields":{}}\nb tuck1:{"id":"x","fields":{}}\n'),
  );
  assert.equal(new Set(idsOf(await imported(exportJson(twins)))).size, 2);
});

Deno.test("an edit to the exported name or fields is what gets imported", async () => {
  const file = JSON.parse(exportJson(new EntryTable(utf8("a old\nb pw\n"))));
  file.entries[0].fields.password = "edited";
  file.entries[1].name = "moved";
  file.entries.push({ name: "new", fields: { pin: "1" } });
  const entries = await imported(file);
  assert.deepEqual(contents(entries), {
    a: { password: "edited" },
    moved: { password: "pw" },
    new: { pin: "1" },
  });
  assert.equal(entries.history("a")[0].fields.password, "old");
});

Deno.test("a damaged or later JSON export is refused", async () => {
  const file = { format: "tuck", version: 1, entries: [] };
  await refused({ ...file, version: 2 }, /written by a later tuck/);
  await refused({ ...file, entries: [{ name: "a", fields: { pin: 1 } }] }, /entry 1: /);
  await refused({ ...file, otherLines: [{ line: "SECRET\nb" }] }, /other line 1: /);
});

Deno.test("a key that a script put beside an entry's fields is not dropped in silence", async () => {
  const entries = [{ name: "a", password: "TOP", fields: {} }, { name: "b", fields: {} }];
  assert.deepEqual((await read({ format: "tuck", version: 1, entries })).warnings, [
    'entry 1 has a key besides name, fields, updated and line, which was left out; values go in "fields"',
  ]);
});
