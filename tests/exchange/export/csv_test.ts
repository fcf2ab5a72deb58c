import assert from "node:assert/strict";
import { exportCsv } from "../../../lib/exchange/mod.ts";
import { EntryTable } from "../../../lib/entries/entry_table.ts";
import { fc, runs } from "../../support/property.ts";
import { contents, entriesOf, utf8 } from "../fixtures.ts";

Deno.test("a CSV export begins with Chrome's columns, and carries custom fields", () => {
  const entries = new EntryTable();
  entries.add("work/a", {
    url: "u",
    username: "ada",
    password: 'p,"w',
    notes: "1\n2",
    otp: "AB",
    pin: "7",
  });
  const { text, guarded, warnings } = exportCsv(entries);
  assert.equal(
    text,
    'name,url,username,password,note,totp,fields\nwork/a,u,ada,"p,""w","1\n2",AB,"{""pin"":""7""}"\n',
  );
  assert.equal(guarded, 0);
  assert.match(warnings.join(), /^custom fields are in the "fields" column/);
});

Deno.test("a cell that would run as a formula gets a leading quote, unless exact", () => {
  const risky = ["=1", "+1", "-1", "@a", "\t1", "\r1", " =1", "＝1"];
  const entries = new EntryTable();
  for (const [i, password] of [...risky, "a=1", "'=1"].entries()) {
    entries.add(`e${i}`, { password });
  }
  const { text, guarded } = exportCsv(entries);
  assert.equal(guarded, risky.length);
  for (const password of risky) assert.ok(text.includes(`'${password}`));

  const exact = exportCsv(entries, { exact: true });
  assert.equal(exact.guarded, 0);
  assert.match(exact.text, /^e0,,,=1,,,$/m);
});

Deno.test("a CSV export says what it leaves out", () => {
  const entries = new EntryTable(utf8("a pw\nb pw\n"));
  assert.deepEqual(exportCsv(entries).warnings, []);
  entries.set("a", { password: "new" });
  entries.remove("b");
  entries.append("bare-secret");
  entries.append("c tuck2:?");
  assert.match(
    exportCsv(entries).warnings[0],
    /history, removed entries, lines without a name, lines that tuck cannot/,
  );
});

Deno.test("any fields survive a CSV export and import, guarded or exact", async () => {
  const text = fc.string({
    unit: fc.constantFrom(..."a '=-\",;\t\r\n{é\0", "\ud800"),
    maxLength: 5,
  });
  const field = fc.constantFrom(
    "password",
    "username",
    "url",
    "notes",
    "otp",
    "title",
    "__proto__",
    " x",
  );
  const fields = fc.array(fc.tuple(field, text)).map(Object.fromEntries);
  await fc.assert(
    fc.asyncProperty(fc.array(fields, { maxLength: 3 }), fc.boolean(), async (list, exact) => {
      const entries = new EntryTable();
      list.forEach((fields, i) => entries.add(["=a", "'b", "c/d"][i], fields));
      assert.deepEqual(await entriesOf(exportCsv(entries, { exact }).text), contents(entries));
    }),
    runs(400),
  );
});

Deno.test("a CSV export says that it leaves out files", () => {
  const entries = new EntryTable();
  entries.add("a", { "file:key": "AP8=" });
  assert.deepEqual(exportCsv(entries).warnings, ["CSV leaves out files; JSON keeps everything"]);
});
