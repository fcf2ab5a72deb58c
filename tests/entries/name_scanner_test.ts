import assert from "node:assert/strict";
import { LineList } from "../../lib/entries/mod.ts";

Deno.test("a search without the index finds the same lines as one with it", () => {
  // The Kelvin sign is "K" in NFC, and 0xff makes a line that is not UTF-8.
  const text = "\uFEFFa 1\nab 2\na\t3\ne\u0301 4\n\u00e9 5\n\u212a 6\nK 7\na~2 8\na\n a 9\na ";
  const plaintext = new Uint8Array([...new TextEncoder().encode(text), 0xff, 0x0a]);
  const indexed = LineList.from(plaintext);
  indexed.labels();
  const scanned = LineList.from(plaintext);
  const many = Array.from({ length: 30 }, (_, i) => `a~${i}`);
  const names = ["a", "ab", "\u00e9", "e", "K", "", ...many, "K"];
  const results = (lines: LineList) => names.map((name) => [lines.sharing(name), lines.find(name)]);
  assert.deepEqual(results(scanned), results(indexed));
  assert.deepEqual(LineList.from(plaintext).sharing("K"), [5, 6]);
});

Deno.test("a search after a change sees that change", () => {
  const lines = LineList.from(new TextEncoder().encode("a 1\n"));
  assert.equal(lines.find("b"), undefined);
  lines.push("b 2");
  assert.equal(lines.find("b"), 1);
});
