import assert from "node:assert/strict";
import { exportJson, importEntries } from "../../../lib/exchange/mod.ts";
import { EntryTable } from "../../../lib/entries/entry_table.ts";
import { LineList } from "../../../lib/entries/mod.ts";
import { contents, read, utf8 } from "../fixtures.ts";

const csv = (...rows: string[]) => read(["name,password", ...rows].join("\n"));

Deno.test("repeated names are all kept, under the next free number", async () => {
  const before = "a mine\na also mine\na~4 literal\nc tuck2:later\n";
  const entries = new EntryTable(utf8(before));
  const report = importEntries(entries, await csv("a,1", "a,2", "a~3,3", "b,4", "c,5"));
  assert.equal(report.added, 5);
  assert.deepEqual(report.renamed.map(({ from, to }) => `${from} ${to}`), [
    "a a~3",
    "a a~5",
    "a~3 a~6",
    "c c~2",
  ]);
  assert.equal(entries.get("a~5")!.fields.password, "2");
  assert.ok(new TextDecoder().decode(entries.plaintext()).startsWith(before));
});

Deno.test("importing again adds nothing, even after edits and renames", async () => {
  const file = await csv("a,1", "a,2", "b,3", "b,3");
  const entries = new EntryTable();
  assert.equal(importEntries(entries, file).added, 4);
  entries.set("a", { password: "2" });
  entries.rename("a~2", "elsewhere");
  entries.set("b~2", { url: "u" });
  assert.deepEqual(importEntries(entries, file), { added: 0, renamed: [], skipped: 4 });
});

Deno.test("each entry stands for one row, so a new twin gets in", async () => {
  const entries = new EntryTable();
  importEntries(entries, await csv("a,1"));
  assert.deepEqual(importEntries(entries, await csv("a,1", "a,1")), {
    added: 1,
    renamed: [{ from: "a", to: "a~2" }],
    skipped: 1,
  });
});

Deno.test("a changed password comes in beside the old one", async () => {
  const entries = new EntryTable(utf8("a old\n"));
  importEntries(entries, await csv("a,new"));
  assert.deepEqual(contents(entries), { a: { password: "old" }, "a~2": { password: "new" } });
});

Deno.test("a removed entry neither holds its name nor stands for a row", async () => {
  const entries = new EntryTable(utf8("a 1\n"));
  entries.remove("a");
  assert.deepEqual(importEntries(entries, await csv("a,1")), { added: 1, renamed: [], skipped: 0 });
});

Deno.test("many rows of one name look at each line of that name a few times", async () => {
  const size = 2000;
  const entries = new EntryTable(utf8("a mine\n".repeat(size)));
  const file = await csv(...Array.from({ length: size }, (_, i) => `a,${i}`));
  const { line } = LineList.prototype;
  let looks = 0;
  LineList.prototype.line = function (position) {
    looks++;
    return line.call(this, position);
  };
  try {
    assert.equal(importEntries(entries, file).added, size);
  } finally {
    LineList.prototype.line = line;
  }
  assert.ok(looks <= 10 * size, `${looks} looks`);
  assert.equal(entries.get(`a~${2 * size}`)!.fields.password, String(size - 1));
});

Deno.test("a vault that has entries also takes the other lines of tuck's export, once", async () => {
  const other = new EntryTable(utf8("bare-secret\ngone pw\n"));
  other.remove("gone");
  const entries = new EntryTable(utf8("a mine\n"));
  for (const _ of [1, 2]) importEntries(entries, await read(exportJson(other)));
  assert.deepEqual([entries.unnamed(), entries.removedNames()], [["bare-secret"], ["gone"]]);
});
