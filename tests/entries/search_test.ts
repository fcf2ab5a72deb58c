import assert from "node:assert/strict";
import { findEntries } from "../../lib/entries/search.ts";

const found = (query: string, name: string, fields = {}) =>
  findEntries([{ name, fields }], query).length === 1;

Deno.test("every word must be in the name, title, username or a URL, in any order", () => {
  const fields = { title: "My Bank", username: "ada", url: "https://a.example", url2: "b.example" };
  for (const query of ["work", "bank my", "ADA  a.exa", "b.example k/m"]) {
    assert.ok(found(query, "work/money", fields), query);
  }
  for (const query of ["ada bob", "wkm", "bankada", "a.*e"]) {
    assert.ok(!found(query, "work/money", fields), query);
  }
});

Deno.test("a search sees no secret, no custom field and no field's name", () => {
  for (const field of ["password", "otp", "notes", "pin", "file:url", "urls", "url\n"]) {
    assert.ok(!found("abcd", "x", { [field]: "abcd" }), field);
  }
  assert.ok(!found("username", "x", { username: "ada" }));
});

Deno.test("case and accents do not count, on either side", () => {
  const alike = [
    ["societe", "Société"],
    ["e\u0301cole", "École"],
    ["strasse", "Straße"],
    ["istanbul", "İSTANBUL"],
    ["lodz", "Łódź"],
    ["ΟΔΟΣ", "οδός"],
    ["abc", "ＡＢＣ"],
  ];
  for (const [a, b] of alike) assert.ok(found(a, b) && found(b, a), a);
  assert.ok(found("οδος", "οδοσημανση"));
  assert.ok(!found("か", "が"));
});
