import assert from "node:assert/strict";
import { asFolder, isFolder, leafOf, namesIn } from "../../lib/entries/folders.ts";
import { withoutNumber } from "../../lib/entries/names.ts";

const NAMES = ["work/mail", "work/old/vpn", "workshop", "é/a", "/rooted"];

Deno.test("a folder holds the names that start with it and a slash", () => {
  assert.deepEqual(["work", "work/", "e\u0301"].map(asFolder), ["work/", "work/", "é/"]);
  assert.deepEqual(namesIn(NAMES, "work"), ["work/mail", "work/old/vpn"]);
  const texts = ["work/old", "wor", "workshop", ""];
  assert.deepEqual(texts.map((text) => isFolder(NAMES, text)), [true, false, false, false]);
  assert.deepEqual(["a/b/c", "a", "a/b/"].map(leafOf), ["c", "a", "b/"]);
});

Deno.test("an unknown folder is answered with near ones, and quoted only without a space", () => {
  assert.throws(() => namesIn(NAMES, "work/odl"), {
    message: 'no folder "work/odl/"',
    hint: 'did you mean "work/old/"?',
  });
  assert.throws(() => namesIn(NAMES, "bank hunter2"), {
    message: "no folder has that name",
    hint: "`tuck ls` lists the names",
  });
});

Deno.test("only a whole number at the end of a name is its number", () => {
  assert.deepEqual(["a~2", "a~12", "a~2b", "~2"].map(withoutNumber), ["a", "a", "a~2b", "~2"]);
});
