import assert from "node:assert/strict";
import { parseLine } from "../../lib/entries/line.ts";
import { LineList } from "../../lib/entries/line_list.ts";
import { decode, encode } from "../support/feeding.ts";

Deno.test("deleting a line moves those after it, parsed or not", () => {
  const lines = LineList.from(encode("a 1\nb 2\nc 3\n")).parsed();
  assert.deepEqual(lines.labels(), ["a", "b", "c"]);
  lines.delete(1);
  assert.deepEqual([lines.labels(), lines.changed], [["a", "c"], true]);
  assert.deepEqual(lines.line(1), parseLine("c 3"));
  assert.equal(decode(lines.toBytes()), "a 1\nc 3\n");
});

Deno.test("a record with a key of the wrong type is damaged", () => {
  const kindWith = (keys: object) =>
    parseLine(`a tuck1:${JSON.stringify({ fields: {}, ...keys })}`).kind;
  assert.deepEqual([{ id: "a" }, { updated: "2020-01-01T00:00+01:30" }].map(kindWith), [
    "record",
    "record",
  ]);
  const change = (keys: object) => ({ history: [keys] });
  for (
    const keys of [
      ...[{ id: 1 }, { fields: { a: 1 } }, { removed: 1 }, { purged: false }, { purged: true }],
      ...[{ updated: "2020-01-01T00:00" }, { updated: "2020-13-01" }, { history: {} }],
      ...[{ at: 1 }, { name: "a b" }, { removed: 1 }, { fields: { a: 1 } }].map(change),
    ]
  ) assert.equal(kindWith(keys), "unreadable", JSON.stringify(keys));
});

Deno.test("a line keeps its id when an editor adds a byte-order mark or a carriage return", () => {
  const idOf = (text: string) => LineList.from(encode(text)).ids()[0];
  assert.equal(idOf("\uFEFFa 1\r\n"), idOf("a 1\n"));
});
