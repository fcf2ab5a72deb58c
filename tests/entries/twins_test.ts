import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/entry_table.ts";
import { decode, encode } from "../support/feeding.ts";

/** A vault with one record named "mail". Of two twins, the one with the smaller id is kept. */
function copy(id: string, password = "same") {
  const record = { id, fields: { password }, updated: "2020-01-01T00:00:00.000Z" };
  return new EntryTable(encode(`mail tuck1:${JSON.stringify(record)}\n`));
}

function merged(...copies: EntryTable[]) {
  const result = copies[0].clone();
  for (const other of copies.slice(1)) result.merge(other);
  return new EntryTable(result.plaintext());
}

const fieldsOf = (entries: EntryTable) => entries.list().map(({ name, fields }) => [name, fields]);

Deno.test("the same entry, added on two machines, becomes one", () => {
  const ours = copy("a");
  assert.deepEqual(ours.merge(copy("b")), { added: 0, changed: 0, removed: 0, conflicts: [] });
  for (const entries of [ours, merged(copy("b"), copy("a"))]) {
    assert.deepEqual(fieldsOf(entries), [["mail", { password: "same" }]]);
    assert.deepEqual([entries.removedNames(), entries.history("mail")], [[], []]);
  }
  assert.deepEqual(merged(copy("a"), copy("b", "other")).names(), ["mail", "mail~2"]);
});

Deno.test("an edit to the twin on a third machine reaches the entry that was kept", () => {
  const third = copy("b");
  third.set("mail", { username: "ada" });
  assert.deepEqual(fieldsOf(merged(copy("a"), copy("b"), third)), [
    ["mail", { password: "same", username: "ada" }],
  ]);
});

Deno.test("a purge takes the twin along, unless it was made without knowing of the twin", () => {
  const joined = merged(copy("a"), copy("b"));
  const unaware = copy("a");
  unaware.purge("mail");
  const afterwards = merged(joined, unaware);
  assert.deepEqual([afterwards.names(), afterwards.removedNames()], [[], ["mail"]]);

  joined.purge("mail");
  assert.doesNotMatch(decode(joined.plaintext()), /mail|same/);
});

Deno.test("a hand edit of a record without history wins, given the copy that both came from", () => {
  for (const [original, edited] of [["x", "y"], ["y", "x"]]) {
    for (const [ours, theirs] of [[original, edited], [edited, original]]) {
      const entries = copy("a", ours);
      entries.mergeEntries(copy("a", theirs), copy("a", original).asAncestry());
      assert.equal(entries.get("mail")!.fields.password, edited);
      assert.deepEqual(entries.history("mail").map(({ fields }) => fields.password), [original]);
    }
  }
});

Deno.test("a twin that was added later does not undo an edit of the entry that was kept", () => {
  const later = new EntryTable(encode(decode(copy("b").plaintext()).replace("2020", "2098")));
  const edited = copy("a");
  edited.set("mail", { password: "new" });
  assert.deepEqual(fieldsOf(merged(copy("a"), later, edited)), [["mail", { password: "new" }]]);
});
