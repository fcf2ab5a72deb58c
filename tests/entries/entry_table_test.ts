import assert from "node:assert/strict";
import { AccessLog, EntryTable } from "../../lib/entries/mod.ts";
import { LimitError, NotFoundError, TuckError } from "../../lib/base/errors.ts";
import { decode, encode } from "../support/feeding.ts";

const table = (text = "") => new EntryTable(encode(text));
const textOf = (entries: EntryTable) => decode(entries.plaintext());
const reread = (entries: EntryTable) => new EntryTable(entries.plaintext());
const passwords = (versions: { fields: Record<string, string> }[]) =>
  versions.map((v) => v.fields.password);

Deno.test("a plain line's password is all that follows the first space or tab", () => {
  const entries = table("\uFEFFmail me@example.com  two words \r\nwifi\tby tab\n");
  assert.deepEqual(entries.list(), [
    { name: "mail", fields: { password: "me@example.com  two words " } },
    { name: "wifi", fields: { password: "by tab" } },
  ]);
});

Deno.test("a line without a name is never listed or suggested", () => {
  const entries = table("hunter2\n indented secret\ntrailing \n\n\x1b[2J x\nreal x\n");
  assert.deepEqual(entries.names(), ["real"]);
  assert.deepEqual(entries.unnamed(), ["hunter2", " indented secret", "trailing ", "\x1b[2J x"]);
  assert.throws(() => entries.require("hunter"), { hint: "`tuck ls` lists the names" });
});

Deno.test("repeated names are numbered around an entry that has such a name itself", () => {
  const entries = table("a 1\na 2\na~2 literal\na 3\n");
  assert.deepEqual(entries.names(), ["a", "a~3", "a~2", "a~4"]);
  assert.deepEqual(passwords(entries.names().map((name) => entries.get(name)!)), [
    "1",
    "2",
    "literal",
    "3",
  ]);
});

Deno.test("names compare in NFC", () => {
  const entries = table("cafe\u0301 x\n");
  assert.equal(entries.get("caf\u00e9")?.fields.password, "x");
  assert.equal(entries.get("cafe\u0301")?.name, "caf\u00e9");
  assert.throws(() => entries.add("caf\u00e9", {}), /already an entry/);
});

Deno.test("a bad name is refused without being quoted", () => {
  for (const name of ["", "mail hunter2", "a\tb", "a\x1bb", "a\u00a0b", "\ud800"]) {
    assert.throws(() => table().add(name, {}), {
      message: /^a name cannot be empty or hold whitespace[a-z ]*$/,
    });
  }
});

Deno.test("names and fields at their limits are stored, and past them refused", () => {
  const entries = table();
  entries.add("🔑".repeat(512), { notes: "x".repeat(2 ** 20) });
  assert.equal(reread(entries).get("🔑".repeat(512))?.fields.notes.length, 2 ** 20);
  assert.throws(() => entries.add("a".repeat(513), {}), LimitError);
  assert.throws(() => entries.add("a", { notes: "é".repeat(2 ** 19 + 1) }), /limit of 1 MiB/);
});

Deno.test("setting a field keeps the others, and the old value in the history", () => {
  let entries = table("mail old\n");
  entries.set("mail", { username: "me" });
  entries.set("mail", { password: "new" });
  entries = reread(entries);
  assert.deepEqual(entries.get("mail")?.fields, { password: "new", username: "me" });
  assert.deepEqual(entries.history("mail").map((version) => version.fields), [
    { password: "old", username: "me" },
    { password: "old" },
  ]);
});

Deno.test("setting a field to its value changes nothing", () => {
  const entries = table("mail same");
  entries.set("mail", { password: "same" });
  assert.equal(entries.changed, false);
  assert.equal(textOf(entries), "mail same");
});

Deno.test("a last line without a newline gets one only before the next is added", () => {
  const entries = table("a 1\nb 2");
  entries.set("a", { url: "x" });
  assert.match(textOf(entries), /\nb 2$/);
  entries.append("c 3");
  assert.match(textOf(entries), /\nb 2\nc 3\n$/);
});

Deno.test("lines that cannot be read are kept, reported, and never guessed at", () => {
  const deep = `{"fields":{},"x":${"[".repeat(65)}${"]".repeat(65)}}`;
  const lines = encode(
    `new tuck2:{"fields":{"password":"s3cret"}}\ncut tuck1:{"id\ndeep tuck1:${deep}\nnew x\nold caf`,
  );
  const entries = new EntryTable(Uint8Array.of(...lines, 0xe9));
  assert.deepEqual(entries.names(), ["new~2"]);
  assert.deepEqual(entries.warnings(), [
    'line 1 ("new") was written by a later tuck; it is kept as it is',
    'line 2 ("cut") is a damaged record; it is kept as it is',
    'line 3 ("deep") is a damaged record; it is kept as it is',
    'line 5 ("old") is not UTF-8; it is kept as it is',
  ]);
  assert.equal(entries.get("old"), undefined);
  assert.throws(() => entries.set("new", { password: "x" }), TuckError);
  assert.throws(() => entries.remove("new"), /later tuck/);
  assert.equal(entries.changed, false);
});

Deno.test("keys that this version does not know survive a change, digits and all", () => {
  const entries = table(
    'a tuck1:{"id":"1","fields":{"p":"x"},"updated":"2020-01-01T00:00:00Z","big":12345678901234567890,' +
      '"history":[{"at":"2020-01-01T00:00:00Z","name":"a","fields":{"p":"x"},"by":["laptop"]}]}\n',
  );
  entries.set("a", { p: "y" });
  assert.match(textOf(entries), /"by":\["laptop"\].*"big":12345678901234567890\}/);
});

Deno.test("a record edited by hand holds what it states, with the old value in its history", () => {
  const entries = table("a one\n");
  entries.set("a", { password: "two" });
  const edited = table(textOf(entries).replace(/^a/, "b").replace("two", "three"));
  assert.equal(edited.get("b")?.fields.password, "three");
  assert.deepEqual(passwords(edited.history("b")), ["two", "one"]);
});

Deno.test("a record's line copied by hand becomes an entry of its own", () => {
  const entries = table();
  entries.add("a", { password: "x" });
  const copied = table(textOf(entries) + textOf(entries).replace(/^a/, "b"));
  copied.purge("b");
  entries.merge(reread(copied));
  assert.deepEqual(entries.names(), ["a"]);
});

Deno.test("a change sorts after an earlier one that is dated in the future", () => {
  const entries = table(
    'a tuck1:{"id":"1","fields":{"password":"x"},"updated":"2999-01-01T00:00:00Z"}\n',
  );
  entries.set("a", { password: "y" });
  assert.deepEqual(reread(entries).get("a"), {
    name: "a",
    fields: { password: "y" },
    updated: new Date("2999-01-01T00:00:00.001Z"),
  });
});

Deno.test("restore undoes a change, a rename and a removal", () => {
  const entries = table("a one\n");
  entries.set("a", { password: "two" });
  entries.restore("a");
  assert.equal(entries.get("a")?.fields.password, "one");
  entries.rename("a", "b");
  assert.equal(entries.restore("b"), "a");
  entries.remove("a");
  assert.deepEqual([entries.names(), reread(entries).removedNames()], [[], ["a"]]);
  assert.throws(() => entries.require("a"), { hint: /tuck restore/ });
  entries.restore("a");
  assert.equal(entries.get("a")?.fields.password, "one");
  entries.restore("a", passwords(entries.history("a")).indexOf("two") + 1);
  assert.equal(entries.get("a")?.fields.password, "two");
  assert.throws(() => entries.restore("a", 99), NotFoundError);
});

Deno.test("a removed entry stays within reach when another takes its name", () => {
  const entries = table("a first\na second\n");
  assert.equal(entries.remove("a"), "a~2");
  assert.equal(entries.get("a")?.fields.password, "second");
  for (const name of ["a~2", "a"]) {
    const copy = reread(entries);
    assert.equal(copy.restore(name), "a");
    assert.deepEqual(passwords(copy.list()), ["first", "second"]);
  }
});

Deno.test("purging leaves neither the name nor any value", () => {
  const entries = table("mailbox hunter1\nkeep this\n");
  entries.set("mailbox", { password: "hunter2" });
  entries.remove("mailbox");
  entries.purge("mailbox");
  assert.match(textOf(entries), /^- tuck1:\{"id":"[\w-]{16}","purged":true\}\nkeep this\n$/);
  assert.throws(() => entries.history("mailbox"), NotFoundError);
  entries.add("-", { password: "a name like any other" });
  assert.deepEqual(reread(entries).names(), ["keep", "-"]);
});

Deno.test("a past from elsewhere keeps its dates, but none in the future", () => {
  const entries = table();
  const history = [{ fields: { password: "old" }, updated: new Date("2001-01-01") }];
  entries.add("a", { password: "new" }, { history, updated: new Date("2999-01-01") });
  assert.deepEqual(entries.history("a"), [{ name: "a", ...history[0], removed: false }]);
  assert.ok(entries.get("a")!.updated!.getTime() <= Date.now());
});

Deno.test("an unknown name is answered with near ones", () => {
  const entries = table("gmail 1\nwork/github 2\nbank 3\n");
  assert.throws(() => entries.require("gmial"), { hint: 'did you mean "gmail"?' });
  assert.throws(() => entries.require("GitHub"), { hint: 'did you mean "work/github"?' });
});

Deno.test("a field name with an escape is not taken for a like one read earlier", () => {
  const entries = table();
  entries.add("one", { a: "", "x\\": "1" });
  entries.add("two", { a: "", "x\n": "2" });
  assert.deepEqual(reread(entries).list().map(({ fields }) => Object.keys(fields)[1]), [
    "x\\",
    "x\n",
  ]);
});

Deno.test("a missing entry or version is named, unless its name could hold a secret", () => {
  const entries = table("a 1\nb 2\n");
  entries.set("a", { password: "3" });
  assert.throws(() => entries.require("c"), { message: 'no entry named "c"' });
  assert.throws(() => entries.require("c hunter2"), { message: "no entry has that name" });
  assert.equal(entries.version("a", 1).fields.password, "1");
  assert.throws(() => entries.version("a", 2), {
    message: '"a" has no version 2',
    hint: "its history runs from 1 to 1",
  });
  assert.throws(() => entries.version("b", 1), { message: '"b" has no earlier version' });
  assert.throws(() => entries.restore("b"), { message: '"b" has no earlier version' });
});

Deno.test("listMatching gives the live entries whose line matches, under their labels", () => {
  const entries = table("a red\na blue\nb blue\nc blue\nblue\n");
  entries.remove("c");
  assert.deepEqual(entries.listMatching(/blue/).map(({ name }) => name), ["a~2", "b"]);
});

Deno.test("entries can swap names, but two cannot take one", () => {
  const entries = table("a 1\nb 2\n");
  entries.renameAll([["a", "b"], ["b", "a"]]);
  assert.deepEqual(passwords([entries.get("a")!, entries.get("b")!]), ["2", "1"]);
  const before = textOf(entries);
  assert.throws(() => entries.renameAll([["a", "c"], ["b", "c"]]), {
    message: 'two entries would be named "c"',
    hint: "nothing was moved; rename one of them first",
  });
  assert.equal(textOf(entries), before);
});

Deno.test("a restored entry displaces another only if it is asked for by that very name", () => {
  const withRemoved = () => {
    const entries = table("a old\n");
    entries.remove("a");
    entries.add("a", { password: "new" });
    return entries;
  };
  const [beside, over] = [withRemoved(), withRemoved()];
  assert.deepEqual(beside.restoreBeside("a~2"), { restored: "a~2" });
  assert.deepEqual(over.restoreBeside("a"), { restored: "a", displaced: "a~2" });
  assert.deepEqual(passwords([beside.get("a")!, over.get("a")!]), ["new", "old"]);

  beside.set("a", { password: "newer" });
  assert.deepEqual(beside.restoreBeside("a"), { restored: "a" });

  const renamed = table("a first\n");
  renamed.rename("a", "b");
  renamed.add("a", { password: "second" });
  assert.deepEqual(renamed.restoreBeside("b"), { restored: "a~2" });
});

Deno.test("a new entry's line has no history, and a version without a date is accepted", () => {
  const entries = table();
  entries.add("a", { password: "1" }, { updated: new Date("2020") });
  assert.equal(
    textOf(entries).replace(/"id":"[^"]+"/, '"id":"ID"'),
    'a tuck1:{"id":"ID","fields":{"password":"1"},"updated":"2020-01-01T00:00:00.000Z","history":[]}\n',
  );
  entries.add("b", { password: "2" }, { history: [{ fields: { password: "1" } }] });
  assert.deepEqual(entries.history("b"), [{
    name: "b",
    fields: { password: "1" },
    removed: false,
  }]);
});

Deno.test("of removed entries that share a name, the one removed last comes first", () => {
  const removedIn = (year: number) => {
    const record = { id: `${year}`, fields: { password: `${year}` }, removed: true };
    return `a tuck1:${JSON.stringify({ ...record, updated: `${year}-01-01` })}\n`;
  };
  const removed = table(removedIn(2020) + removedIn(2021)).listRemoved();
  assert.deepEqual(removed.map(({ name, fields }) => [name, fields.password]), [["a~2", "2020"], [
    "a",
    "2021",
  ]]);
});

Deno.test("two vaults do not overlap by their blank lines", () => {
  assert.equal(table("a 1\n\n").overlaps(table("b 2\n\n")), false);
  assert.equal(table("a 1\n\n").overlaps(table("a 1\n")), true);
});

Deno.test("an appended line cannot pose as the access log", () => {
  const logged = table();
  logged.access = AccessLog.begin().with([{ add: "a stranger's key" }]);
  assert.throws(() => table().append(textOf(logged).trim()), /that line is an access log/);
});

Deno.test("a field's name has a limit", () => {
  assert.throws(() => table().add("a", { ["x".repeat(513)]: "1" }), LimitError);
});

Deno.test("a version's number never reaches a removed entry of the same name", () => {
  const entries = table();
  entries.add("a", { password: "1" });
  entries.remove("a");
  entries.add("a", { password: "2" });
  assert.throws(() => entries.restore("a", 1), NotFoundError);
});
