import assert from "node:assert/strict";
import {
  EntryTable,
  fileBytes,
  fileField,
  filesOf,
  MAX_ATTACHMENT_BYTES,
  withoutFiles,
} from "../../lib/entries/mod.ts";

const fieldsWith = (name: string, bytes: Uint8Array) =>
  Object.fromEntries([fileField(name, bytes)]);

Deno.test("a file's size is exact whatever its padding", () => {
  for (let size = 0; size < 7; size++) {
    const bytes = new Uint8Array(size).fill(0xfb);
    assert.deepEqual(filesOf(fieldsWith("a", bytes)), [{ name: "a", size }]);
    assert.deepEqual(fileBytes(fieldsWith("a", bytes), "a"), bytes);
  }
});

Deno.test("a field that only has a file's name stays text", () => {
  const fields = { "file:a": "in the desk.", "file:b": "====", "file:c": "abc", pin: "abcd" };
  assert.deepEqual([filesOf(fields), withoutFiles(fields)], [[], fields]);
});

Deno.test("only a file may pass the limit of a field, and only up to its own", () => {
  const add = (fields: Record<string, string>) => () => new EntryTable().add("x", fields);
  assert.throws(add(fieldsWith("a", new Uint8Array(MAX_ATTACHMENT_BYTES + 1))), /limit of 16 MiB/);
  assert.throws(add({ notes: "A".repeat(2 ** 21) }), /limit of 1 MiB/);
  assert.throws(add({ "file:a": " ".repeat(2 ** 21) }), /limit of 1 MiB/);
});

Deno.test("files added to two copies both survive a merge", () => {
  const ours = new EntryTable();
  ours.add("x", { password: "p" });
  const theirs = new EntryTable(ours.plaintext());
  ours.set("x", fieldsWith("a", Uint8Array.of(0)));
  theirs.set("x", fieldsWith("b", Uint8Array.of(255, 10)));
  ours.merge(theirs);
  const { fields } = ours.require("x");
  assert.deepEqual([fileBytes(fields, "a"), fileBytes(fields, "b")].map((b) => [...b]), [[0], [
    255,
    10,
  ]]);
});
