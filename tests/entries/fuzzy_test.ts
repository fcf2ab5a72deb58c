import assert from "node:assert/strict";
import { matchedIndexes, nameScore, searchNames } from "../../lib/entries/fuzzy.ts";

Deno.test("a fuzzy search finds the query's characters in order, best first", () => {
  const names = ["my-animal", "bank", "mail"];
  assert.deepEqual(searchNames(["my-mailbox", ...names], "mail"), [
    "mail",
    "my-mailbox",
    "my-animal",
  ]);
  assert.deepEqual(searchNames(names, " "), names);
  assert.deepEqual([nameScore("mail", "mail"), nameScore("bank", "mail")], [1, 0]);
  assert.deepEqual([matchedIndexes("mail", "mal"), matchedIndexes("bank", "mal")], [[0, 1, 3], []]);
});
