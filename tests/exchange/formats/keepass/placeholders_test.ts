import assert from "node:assert/strict";
import { EntryTable } from "../../../../lib/entries/mod.ts";
import { exportKdbx } from "../../../../lib/exchange/export/kdbx.ts";
import { KeePassDocument } from "../../../../lib/exchange/formats/keepass/write_xml.ts";
import { run, Sandbox } from "../../../support/cli.ts";
import { missing } from "../../../support/programs.ts";
import { kdbxOf } from "../../containers.ts";
import { entriesOf, keePassEntry, keePassFile, wholeImport } from "../../fixtures.ts";

const uuid = (byte: number) => `<UUID>${new Uint8Array(16).fill(byte).toBase64()}</UUID>`;
const DATABASE = keePassFile(
  uuid(9) + keePassEntry({
    Title: "mail",
    UserName: "{TITLE}@example.com",
    Password: "{S:pin}word{x}{}",
    URL: "https://{S:tenant}.example.com/{username}",
    pin: "4711",
    tenant: "north",
  }, uuid(1)) + keePassEntry({
    Title: "clone",
    UserName: "{URL:SCM}-{URL:HOST}",
    Password: `{REF:P@I:${"01".repeat(16)}}-{S:pin}`,
    URL: "ssh://me:pw@b.example:22/x",
    Notes: "{PASSWORD} at {URL}",
    pin: "99",
  }, uuid(2)),
);
const RESOLVED = {
  mail: {
    username: "mail@example.com",
    password: "4711word{x}{}",
    url: "https://north.example.com/mail@example.com",
    pin: "4711",
    tenant: "north",
  },
  clone: {
    username: "ssh-b.example",
    password: "4711word{x}{}-99",
    url: "ssh://me:pw@b.example:22/x",
    notes: "4711word{x}{}-99 at ssh://me:pw@b.example:22/x",
    pin: "99",
  },
};

Deno.test("a placeholder becomes the value that it stands for in its own entry", async () => {
  assert.deepEqual(await entriesOf(DATABASE), RESOLVED);
  assert.deepEqual((await wholeImport(DATABASE)).warnings, []);
});

Deno.test("KeePassXC gives the same values", { ignore: missing("keepassxc-cli") }, async () => {
  using box = new Sandbox();
  const path = box.file("db", await kdbxOf(DATABASE, "pw"));
  for (const [name, fields] of Object.entries(RESOLVED)) {
    const attributes = ["UserName", "Password", "URL", "Notes"].flatMap((key) => ["-a", key]);
    const argv = ["keepassxc-cli", "show", ...attributes, path, name];
    const { stdout, stderr } = await run(argv, { env: box.env, stdin: "pw\n" });
    const { username, password, url, notes = "" } = fields as Record<string, string>;
    assert.equal(stdout, `${username}\n${password}\n${url}\n${notes}\n`, stderr);
  }
});

Deno.test("a placeholder with no fixed value, or that would unmask a secret, stays with a warning", async () => {
  const masked = '<String><Key>pin</Key><Value ProtectInMemory="True">7</Value></String>';
  const cases = [
    ["Password", "{TITLE}{TOTP}"],
    ["Password", "{S:missing}"],
    ["Password", "{PASSWORD}"],
    ["Password", "{DT_YEAR}"],
    ["Password", "{T-CONV:/{TITLE}/Upper/}"],
    ["Notes", "{USERNAME}{TAB}{PASSWORD}{ENTER}"],
    ["UserName", "{NOTES}"],
    ["URL", "https://a.example/{S:pin}"],
  ];
  for (const [key, value] of cases) {
    const file = keePassFile(keePassEntry({ Title: "a", [key]: value }, masked));
    const { entries, warnings } = await wholeImport(file);
    const field = key.toLowerCase();
    assert.deepEqual([entries[0].fields, warnings], [{ [field]: value, pin: "7" }, [
      `a: its ${field} has a KeePass placeholder in braces, which is kept as text`,
    ]]);
  }
});

Deno.test("braces that tuck exported come back as text, even after an app saved the file", async () => {
  const fields = { username: "ada", password: "x{USERNAME}" };
  const entries = new EntryTable();
  entries.add("a", fields);
  const { bytes, warnings } = await exportKdbx(entries, "pw");
  assert.deepEqual(warnings, [
    "a: a KeePass app will take text in braces for a placeholder, and replace it",
  ]);
  assert.deepEqual(await entriesOf(bytes, { password: "pw" }), { a: fields });

  const record = { id: "id", changes: [], state: { name: "a", fields, removed: false } };
  const xml = [...new KeePassDocument((plain) => plain).write([{ id: "id", name: "a", record }])]
    .join("").replace("<Generator>tuck", "<Generator>KeePassXC")
    .replace(/ Protected="True">([^<]*)/g, (_, base64) => `>${atob(base64)}`);
  assert.deepEqual(await entriesOf(xml), { a: fields });
});
