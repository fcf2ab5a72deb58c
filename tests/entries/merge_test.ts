import assert from "node:assert/strict";
import { mock } from "node:test";
import { EntryTable } from "../../lib/entries/entry_table.ts";
import { NotFoundError } from "../../lib/base/errors.ts";
import { decode, encode } from "../support/feeding.ts";
import { fc, runs } from "../support/property.ts";

const table = (text: string) => new EntryTable(encode(text));
const reread = (entries: EntryTable) => new EntryTable(entries.plaintext());

function at(seconds: number, change: () => void) {
  const clock = mock.method(Date, "now", () => 1e12 + seconds * 1000);
  try {
    change();
  } finally {
    clock.mock.restore();
  }
}

function merged(ours: EntryTable, theirs: EntryTable) {
  const result = reread(ours);
  result.merge(reread(theirs));
  return reread(result);
}

Deno.test("changes to different entries and fields combine without conflict", () => {
  const [ours, theirs] = [table("a 1\nb 2\n"), table("a 1\nb 2\nc 3\n")];
  ours.set("a", { username: "me" });
  theirs.set("a", { url: "there" });
  theirs.rename("b", "d");
  assert.deepEqual(ours.merge(theirs), { added: 1, changed: 2, removed: 0, conflicts: [] });
  assert.deepEqual(ours.names(), ["a", "d", "c"]);
  assert.deepEqual(ours.get("a")?.fields, { password: "1", username: "me", url: "there" });
});

Deno.test("where both changed a field, the newer wins and the other is in the history", () => {
  const [ours, theirs] = [table("a 0\n"), table("a 0\n")];
  at(2, () => ours.set("a", { password: "newer" }));
  at(1, () => theirs.set("a", { password: "older" }));
  assert.deepEqual(ours.merge(theirs).conflicts, [{ name: "a", kind: "field", field: "password" }]);
  assert.equal(ours.get("a")?.fields.password, "newer");
  assert.deepEqual(ours.history("a").map((version) => version.fields.password), ["older", "0"]);
  assert.deepEqual(ours.merge(theirs).conflicts, []);
});

Deno.test("a removed entry does not come back, even if the other copy changed it later", () => {
  const [ours, theirs] = [table("a 0\nb 0\n"), table("a 0\nb 0\n")];
  at(1, () => ["a", "b"].forEach((name) => ours.remove(name)));
  at(2, () => theirs.set("a", { password: "later" }));
  const report = theirs.merge(ours);
  assert.deepEqual(report, {
    added: 0,
    changed: 0,
    removed: 2,
    conflicts: [{ name: "a", kind: "removal" }],
  });
  assert.deepEqual(theirs.names(), []);
  theirs.restore("a");
  assert.equal(theirs.get("a")?.fields.password, "later");
});

Deno.test("a purged entry stays forgotten, yet the same line can be added again", () => {
  const [ours, theirs] = [table("mailbox hunter2\n"), table("mailbox hunter2\r\n")];
  ours.purge("mailbox");
  for (const result of [merged(ours, theirs), merged(theirs, ours)]) {
    assert.doesNotMatch(decode(result.plaintext()), /mailbox|hunter2/);
  }
  ours.append("mailbox hunter2");
  assert.deepEqual(merged(theirs, ours).names(), ["mailbox"]);
});

Deno.test("plain, nameless and unreadable lines merge once each, and ours stay as they are", () => {
  const ours = table("a 1\r\n\nbare\nx tuck2:{}\n");
  ours.merge(table("\na 1\nbare\nbare\nx tuck2:{}\ny tuck2:{}\nb 2"));
  assert.equal(decode(ours.plaintext()), "a 1\r\n\nbare\nx tuck2:{}\nbare\ny tuck2:{}\nb 2\n");
});

Deno.test("of two entries that were given one name, the older keeps it on both machines", () => {
  const [ours, theirs] = [table(""), table("")];
  at(2, () => ours.add("mail", { password: "younger" }));
  at(1, () => theirs.add("mail", { password: "older" }));
  assert.equal(merged(theirs, ours).get("mail")?.fields.password, "older");
  assert.deepEqual(ours.merge(theirs).conflicts, [{ name: "mail~2", kind: "duplicate" }]);
  assert.equal(ours.get("mail")?.fields.password, "older");
});

const edits = fc.array(
  fc.record({
    kind: fc.constantFrom(
      "set",
      "set",
      "unset",
      "add",
      "append",
      "rename",
      "remove",
      "restore",
      "purge",
    ),
    pick: fc.nat(),
    name: fc.constantFrom("a", "b", "c", "d"),
    field: fc.constantFrom("password", "url"),
    seconds: fc.nat(4),
  }),
  { maxLength: 8 },
);
type Edits = typeof edits extends fc.Arbitrary<infer T> ? T : never;

/** A copy after some edits. Every value that they set is unique, and starts with `tag`. */
function edited(start: EntryTable, tag: string, steps: Edits, purges = true) {
  const entries = reread(start);
  steps.forEach(({ kind, pick, name, field, seconds }, i) =>
    at(seconds, () => {
      const pool = [
        ...entries.names(),
        ...kind === "restore" || kind === "purge" ? entries.removedNames() : [],
      ];
      const target = pool[pick % pool.length];
      const value = `${tag}${i}`;
      if (kind === "append") entries.append(`${name} ${value}`);
      else if (kind === "add" && !entries.get(name)) entries.add(name, { [field]: value });
      else if (target === undefined) return;
      else if (kind === "set" || kind === "unset") {
        entries.set(target, { [field]: kind === "set" ? value : null });
      } else if (kind === "rename" && !entries.get(name)) entries.rename(target, name);
      else if (kind === "remove") entries.remove(target);
      else if (kind === "purge" && purges) entries.purge(target);
      else if (kind === "restore") {
        try {
          entries.restore(target);
        } catch (error) {
          assert.ok(error instanceof NotFoundError);
        }
      }
    })
  );
  return entries;
}

const START = table("a 1\na 2\nb 3\nb 3\nbare\n");
const byName = (entries: EntryTable) =>
  Object.fromEntries(
    entries.list().map((entry) => [entry.name, [entry, entries.history(entry.name)]]),
  );
const sortedLines = (entries: EntryTable) => decode(entries.plaintext()).split("\n").sort();

Deno.test("the order of merging two copies does not matter, down to which is name~2", async () => {
  await fc.assert(
    fc.property(edits, edits, edits, (shared, first, second) => {
      const base = edited(START, "s", shared);
      const [x, y] = [edited(base, "x", first), edited(base, "y", second)];
      assert.deepEqual(byName(merged(x, y)), byName(merged(y, x)));
      assert.deepEqual(sortedLines(merged(x, y)), sortedLines(merged(y, x)));
    }),
    runs(300),
  );
});

Deno.test("three copies merged in any order hold the same lines, and then agree on names", async () => {
  await fc.assert(
    fc.property(edits, edits, edits, (first, second, third) => {
      const [x, y, z] = [first, second, third].map((step, i) => edited(START, "xyz"[i], step));
      const [one, other] = [merged(merged(x, y), z), merged(x, merged(z, y))];
      assert.deepEqual(sortedLines(one), sortedLines(other));
      assert.deepEqual(byName(merged(one, other)), byName(merged(other, one)));
    }),
    runs(200),
  );
});

Deno.test("merging again changes nothing", async () => {
  await fc.assert(
    fc.property(edits, edits, (first, second) => {
      const [x, y] = [edited(START, "x", first), edited(START, "y", second)];
      const result = merged(x, y);
      for (const copy of [x, y, reread(result)]) {
        assert.deepEqual(result.merge(copy), { added: 0, changed: 0, removed: 0, conflicts: [] });
      }
      assert.equal(result.changed, false);
    }),
    runs(300),
  );
});

Deno.test("no value that was not purged is lost", async () => {
  const values = (entries: EntryTable) =>
    new Set(
      [...entries.names(), ...entries.removedNames()].flatMap((name) => {
        const copy = reread(entries);
        const label = copy.get(name) ? name : copy.restore(name);
        return [copy.get(label)!, ...copy.history(label)].flatMap(({ fields }) =>
          Object.values(fields)
        );
      }),
    );
  await fc.assert(
    fc.property(edits, edits, (first, second) => {
      const [x, y] = [edited(START, "x", first, false), edited(START, "y", second, false)];
      assert.deepEqual(values(merged(x, y)), values(x).union(values(y)));
    }),
    runs(200),
  );
});
