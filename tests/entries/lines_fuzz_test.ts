import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/entry_table.ts";
import { TuckError } from "../../lib/base/errors.ts";
import { LineList } from "../../lib/entries/line_list.ts";
import { asName } from "../../lib/entries/names.ts";
import { encode } from "../support/feeding.ts";
import { fc, runs } from "../support/property.ts";

const awkward = fc.constantFrom(
  "\n",
  "\r",
  "\0",
  '"',
  "\\",
  "\ud800",
  "\u2028",
  "\uFEFF",
  "tuck1:",
  '":1',
  "~2",
);
const text = fc.array(fc.oneof(awkward, fc.string({ unit: "binary" }))).map((parts) =>
  parts.join("")
);
const fieldName = fc.oneof(text, fc.constantFrom("__proto__", "constructor", "toJSON", "0"));
const name = fc.string({ unit: "binary", minLength: 1 }).filter((n) => asName(n) !== undefined);
const fields = fc.array(fc.tuple(fieldName, text)).map(Object.fromEntries);

Deno.test("any name and fields survive a round trip, in the present and in the history", async () => {
  await fc.assert(
    fc.property(name, fields, fields, (name, first, second) => {
      const entries = new EntryTable();
      entries.add(name, first);
      assert.deepEqual(new EntryTable(entries.plaintext()).get(name)?.fields, first);
      entries.set(name, { ...second, ["x".repeat(500)]: "so that it changes" });
      const again = new EntryTable(entries.plaintext());
      assert.deepEqual(again.get(name)?.fields, {
        ...first,
        ...second,
        ["x".repeat(500)]: "so that it changes",
      });
      assert.deepEqual(again.history(name).map((version) => version.fields), [first]);
    }),
    runs(300),
  );
});

const time = fc.oneof(
  fc.constantFrom("2020-01-01T00:00:00Z", "2020-01-01", "9999-12-31T23:59:59.999Z", "0"),
  fc.jsonValue(),
);
const change = fc.record({
  at: time,
  name: fc.constantFrom("a", "b", "c d", 1),
  fields: fc.oneof(fields, fc.jsonValue()),
  removed: fc.boolean(),
}, { requiredKeys: [] });
const record = fc.record({
  id: fc.constantFrom("1", "2", null),
  fields: fc.oneof({ weight: 5, arbitrary: fields }, { weight: 1, arbitrary: fc.jsonValue() }),
  updated: time,
  history: fc.array(change, { maxLength: 3 }),
  removed: fc.boolean(),
  purged: fc.boolean(),
  later: fc.jsonValue(),
}, { requiredKeys: ["fields"] });
const line = fc.oneof(
  fc.uint8Array().map((bytes) => bytes.filter((byte) => byte !== 10)),
  fc.constantFrom("", "\r", "a 1", "a 1\r", "a~2 x", "bare", "b tuck2:{}", "\uFEFFa 1").map(encode),
  fc.tuple(fc.constantFrom("a", "b"), record).map(([n, json]) =>
    encode(`${n} tuck1:${JSON.stringify(json)}`)
  ),
);
const join = (lines: Uint8Array[]) => Uint8Array.from(lines.flatMap((bytes) => [...bytes, 10]));

Deno.test("lines that a change does not touch stay byte for byte, in their places", async () => {
  await fc.assert(
    fc.property(fc.array(line), fc.array(line), (before, after) => {
      const [head, tail] = [join(before), join(after)];
      const entries = new EntryTable(Uint8Array.of(...head, ...encode("the-target x\n"), ...tail));
      entries.set("the-target", { password: "y" });
      entries.append("the-last z");
      const result = entries.plaintext();
      assert.deepEqual(result.slice(0, head.length), head);
      const rest = result.slice(result.indexOf(10, head.length) + 1);
      assert.deepEqual(rest, Uint8Array.of(...tail, ...encode("the-last z\n")));
    }),
    runs(200),
  );
});

Deno.test("any lines can be listed, changed and merged with only typed errors", async () => {
  await fc.assert(
    fc.property(fc.array(line), fc.array(line), (ours, theirs) => {
      const entries = new EntryTable(join(ours));
      entries.merge(new EntryTable(join(theirs)));
      const names = [...entries.names(), ...entries.removedNames()];
      assert.equal(new Set(names).size, names.length);
      const unreadable = entries.warnings().length;
      for (const name of names) {
        try {
          entries.history(name);
          if (entries.get(name)) entries.set(name, { changed: "yes" });
          entries.restore(name);
        } catch (error) {
          assert.ok(error instanceof TuckError, error as Error);
        }
      }
      const again = new EntryTable(entries.plaintext());
      assert.equal(again.warnings().length, unreadable, "tuck wrote a line that it cannot read");
      assert.deepEqual(again.list(), entries.list());
    }),
    runs(400),
  );
});

Deno.test("lines that are read and written in pieces are the same bytes", async () => {
  const byte = fc.constantFrom(0x0a, 0x0a, 0x61, 0xc3, 0xa9, 0xff);
  const plaintexts = fc.array(byte, { maxLength: 2000, size: "max" }).map((all) =>
    new Uint8Array(all)
  );
  await fc.assert(
    fc.asyncProperty(plaintexts, fc.integer({ min: 1, max: 300 }), async (bytes, size) => {
      const pieces = Array.from(
        { length: Math.ceil(bytes.length / size) },
        (_, i) => bytes.subarray(i * size, (i + 1) * size),
      );
      const [lines, whole] = [
        await LineList.read(ReadableStream.from(pieces)),
        LineList.from(bytes),
      ];
      const rawsOf = (list: LineList) => Array.from({ length: list.length }, (_, i) => list.raw(i));
      assert.deepEqual(rawsOf(lines), rawsOf(whole));
      const { length, stream } = lines.toStream();
      assert.deepEqual([length, await new Response(stream).bytes()], [bytes.length, bytes]);
    }),
    runs(100),
  );
});
