import assert from "node:assert/strict";
import { exportJson, importEntries, readImport } from "../../../lib/exchange/mod.ts";
import { readSecret } from "../../../lib/exchange/formats/pass/secret.ts";
import { hash } from "../../../lib/exchange/formats/keepass/kdbx_format.ts";
import { EntryTable } from "../../../lib/entries/entry_table.ts";
import { TuckError } from "../../../lib/base/errors.ts";
import { fc, runs } from "../../support/property.ts";
import { missing } from "../../support/programs.ts";
import {
  aegisEncrypted,
  bitwardenProtected,
  INNER_HEADER,
  kdbxOf,
  migrationUri,
  protobuf,
  zipOf,
} from "../containers.ts";
import { keePassEntry, keePassFile, utf8 } from "../fixtures.ts";
import { AEGIS, ENPASS, ONE_PASSWORD, PROTON_PASS } from "../samples.ts";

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
const JSON_SAMPLES = [
  exportJson(vault),
  ...[
    { folders: [{ id: "f", name: "F" }], items: [ITEM] },
    ONE_PASSWORD,
    PROTON_PASS,
    ENPASS,
    { version: 1, header: {}, db: AEGIS },
    aegisEncrypted(AEGIS, "pw"),
    bitwardenProtected({ items: [ITEM] }, "pw", "argon2id"),
  ].map((file) => JSON.stringify(file)),
];
const SAMPLES = [
  ...JSON_SAMPLES,
  '"Account","Login Name","Password","Web Site","Comments"\r\n"a","\\"","\\\\","",""\r\n',
  'url,password,extra,name,grouping\nhttp://sn,,"NoteType:Card\nPin:1\nx\nNotes:",a,F\n',
  'name,password,type,additional_urls,custom_fields\na,p,x,[1],"[{""label"":1,""value"":2}]"\n',
  'Name,Pwd,RfFieldsV2\na,p,"n,,,txt,v",n:pwd:v\n',
  "Title,Field,Value\na,Password,p,note\n",
  "otpauth://totp/a:b%20c?secret=ABCD&digits=8&encoding=hex\notpauth://hotp/d?secret=AB\n",
  'folder,name,fields,login_uri,login_password,modified\nf,a b,"k: v\nl: w",u,"p""w",1600000000\n',
  "name\tpassword\tfields\ttuck_guarded\r\na\t'=1\t{}\tpassword\r\n",
  keePassFile(keePassEntry(
    { Title: "a", Password: "&lt;", "TimeOtp-Secret-Base64": "AAAA" },
    `<Times><LastModificationTime>AJ+m1w4AAAA=</LastModificationTime></Times><History>${
      keePassEntry({})
    }</History>`,
  )),
].map(utf8);

const insertion = fc.oneof(
  fc.constantFrom(...'",;\t\n\r<>/&{}[]:\\ ~%|\0\ufeff', "null", "\\ud800").map(utf8),
  fc.uint8Array({ maxLength: 3 }),
);

/** One of the samples with a few edits. Half of them overwrite, which keeps offsets right. */
function damaged(...samples: Uint8Array[]) {
  const edit = fc.tuple(fc.nat(9999), fc.option(fc.nat(6), { freq: 2 }), insertion);
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) => {
      const bytes = [...sample];
      for (const [at, length, inserted] of edits) {
        bytes.splice(at % bytes.length, length ?? inserted.length, ...inserted);
      }
      return Uint8Array.from(bytes);
    });
}

/** Stops at the password, since a damaged cost may take minutes and still be within its limit. */
const noPassword = () => Promise.reject(new TuckError("no password"));

/** Whatever is read can be added, and only once. Whatever is not gives a typed error. */
async function checkWith(password: string | typeof noPassword, bytes: Uint8Array) {
  const found = await readImport(bytes, { password }).catch((error) => {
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

const check = (bytes: Uint8Array) => checkWith(noPassword, bytes);

Deno.test("arbitrary bytes give entries or a typed error", async () => {
  await fc.assert(fc.asyncProperty(fc.uint8Array({ maxLength: 200 }), check), runs(300));
});

Deno.test("a damaged export gives entries or a typed error", async () => {
  await fc.assert(fc.asyncProperty(damaged(...SAMPLES), check), runs(2000));
});

Deno.test("JSON with any value in any place gives entries or a typed error", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...JSON_SAMPLES),
      fc.nat(90),
      fc.jsonValue({ maxDepth: 2 }),
      (file, place, value) =>
        check(utf8(JSON.stringify(JSON.parse(file, (_, old) => place-- === 0 ? value : old)))),
    ),
    runs(1000),
  );
});

Deno.test("a damaged zip gives entries or a typed error", { ignore: missing("zip") }, async () => {
  const files = { "data.json": { items: [{ ...ITEM, id: "i" }] }, "attachments/i/f": "x" };
  const zips = damaged(await zipOf(files, "-X"), await zipOf(files, "-X", "-fz"));
  await fc.assert(fc.asyncProperty(zips, check), runs(600));
});

Deno.test("a database that is damaged under right checksums gives entries or a typed error", async () => {
  const xml = keePassFile(
    keePassEntry(
      {},
      '<String><Key>k</Key><Value Protected="True">AAAA</Value></String><Binary><Value Ref="0"/></Binary>',
    ),
  );
  const whole = Buffer.from(await kdbxOf(xml, "pw"));
  const header = whole.subarray(0, whole.indexOf("\r\n\r\n") + 4);
  await fc.assert(
    fc.asyncProperty(
      damaged(header),
      (bytes) => check(Buffer.concat([bytes, hash("sha256", bytes), new Uint8Array(64)])),
    ),
    runs(400),
  );
  await fc.assert(
    fc.asyncProperty(
      damaged(Buffer.concat([INNER_HEADER, utf8(xml)]), INNER_HEADER),
      async (content) =>
        checkWith("pw", await kdbxOf(content.length > 40 ? "" : xml, "pw", content)),
    ),
    runs(150),
  );
});

Deno.test("a damaged transfer code gives entries or a typed error", async () => {
  const payload = protobuf([1, protobuf([1, "key"], [2, "a:b"], [4, 1], [6, 1], [7, 9])], [3, 2]);
  await fc.assert(
    fc.asyncProperty(damaged(payload), (bytes) => check(utf8(migrationUri(bytes)))),
    runs(400),
  );
});

Deno.test("any file of a store gives text fields or a file", async () => {
  const files = damaged(...[
    "GOPASS-SECRET-1.0\nPassword: p\n\nbody\n",
    'p\n---\na: |\n  b\nc: "d"\ne:\n- &f g\n-----BEGIN X\n',
    '# TOML\ndefault = "a"\na = "b"\nn = 1\nd = 2020-01-01\n[t]\nk = [1.5]\n',
    "Content-Transfer-Encoding: Base64\nAP8=\n",
  ].map(utf8));
  await fc.assert(
    fc.asyncProperty(files, async (bytes) => {
      const { fields, files = [] } = await readSecret(bytes, "name", "place");
      assert.ok(Object.values(fields).every((value) => typeof value === "string"));
      assert.ok(Object.keys(fields).length + files.length > 0);
    }),
    runs(600),
  );
});
