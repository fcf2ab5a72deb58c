import assert from "node:assert/strict";
import { exportJson, importEntries, readImport } from "../../lib/exchange/mod.ts";
import { EntryTable } from "../../lib/entries/entry_table.ts";
import { TuckError } from "../../lib/base/errors.ts";
import { fc, runs } from "../support/property.ts";
import { keePassEntry, keePassFile, utf8 } from "./fixtures.ts";

const vault = new EntryTable(new Uint8Array([...utf8("a pw\nbare\nb "), 0xff]));
vault.set("a", { url: "u" });
const ITEM = {
  type: 1,
  name: "a b",
  folderId: "f",
  fields: [{ name: "n", value: "v" }],
  card: { code: "1" },
  login: { password: "p", uris: [{ uri: "u" }] },
  revisionDate: "2020-01-01T00:00:00Z",
  passwordHistory: [{ password: "o", lastUsedDate: "2019-01-01T00:00:00Z" }],
};
const SAMPLES = [
  'folder,name,fields,login_uri,login_password,modified\nf,a b,"k: v\nl: w",u,"p""w",1600000000\n',
  "name\tpassword\tfields\ttuck_guarded\r\na\t'=1\t{}\tpassword\r\n",
  JSON.stringify({ folders: [{ id: "f", name: "F" }], items: [ITEM] }),
  keePassFile(keePassEntry(
    { Title: "a", Password: "&lt;", "TimeOtp-Secret-Base64": "AAAA" },
    `<Times><LastModificationTime>AJ+m1w4AAAA=</LastModificationTime></Times><History>${
      keePassEntry({})
    }</History>`,
  )),
  exportJson(vault),
].map(utf8);

/** Whatever is read can be added, and only once. Whatever is not gives a typed error. */
async function check(bytes: Uint8Array) {
  const found = await readImport(bytes).catch((error) => {
    if (!(error instanceof TuckError)) throw error;
  });
  if (found === undefined) return;
  for (const entries of [new EntryTable(), vault.clone()]) {
    importEntries(entries, found);
    const once = entries.plaintext();
    importEntries(entries, found);
    assert.deepEqual(entries.plaintext(), once);
  }
}

Deno.test("arbitrary bytes give entries or a typed error", async () => {
  await fc.assert(fc.asyncProperty(fc.uint8Array({ maxLength: 200 }), check), runs(300));
});

Deno.test("a damaged export gives entries or a typed error", async () => {
  const insertion = fc.oneof(
    fc.constantFrom(...'",;\t\n\r<>/&{}[]:\\ ~\0\ufeff', "null", "\\ud800").map(utf8),
    fc.uint8Array({ maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), insertion), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...SAMPLES), edits, (sample, edits) => {
      const bytes = [...sample];
      for (const [at, length, inserted] of edits) {
        bytes.splice(at % bytes.length, length, ...inserted);
      }
      return check(Uint8Array.from(bytes));
    }),
    runs(1500),
  );
});

Deno.test("JSON with any value in any place gives entries or a typed error", async () => {
  const files = [SAMPLES[2], SAMPLES[4]].map((bytes) => new TextDecoder().decode(bytes));
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      fc.nat(30),
      fc.jsonValue({ maxDepth: 2 }),
      (file, place, value) =>
        check(utf8(JSON.stringify(JSON.parse(file, (_, old) => place-- === 0 ? value : old)))),
    ),
    runs(600),
  );
});
