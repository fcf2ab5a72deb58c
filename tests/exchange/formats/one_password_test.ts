import assert from "node:assert/strict";
import { missing } from "../../support/programs.ts";
import { zipOf } from "../containers.ts";
import { entriesOf, passkeyWarning, refused, secondsAt, wholeImport, year } from "../fixtures.ts";

const LOGIN = {
  state: "archived",
  createdAt: secondsAt(2011),
  updatedAt: secondsAt(2014),
  overview: {
    title: "login",
    url: "main-url",
    urls: [{ url: "other-url" }, { url: "main-url" }],
    tags: ["red", "blue"],
  },
  details: {
    loginFields: [
      { name: "by-name", id: "unused-id", value: "named" },
      { name: "", id: "by-id", value: "unnamed" },
      { name: "p", designation: "password", value: "new-password" },
      { name: "u", designation: "username", value: "ada" },
    ],
    notesPlain: "a note",
    passkey: { privateKey: "passkey" },
    passwordHistory: [{ value: "first-password", time: secondsAt(2012) }, {
      value: "old-password",
      time: secondsAt(2013),
    }],
    sections: [{
      title: "Section",
      fields: [
        { title: "", value: { string: "untitled" } },
        { title: "PIN", value: { concealed: "1234" } },
        { title: "code", value: { totp: "ABCD" } },
        { title: "born", value: { date: -86_400 } },
        { title: "expires", value: { monthYear: 203001 } },
        { title: "mail", value: { email: { "email_address": "ada@a.example", provider: null } } },
        { title: "home", value: { address: { street: "Mill Lane", city: "Bath" } } },
        { title: "key", value: { sshKey: { privateKey: "pem", metadata: { publicKey: "pub" } } } },
        { title: "scan", value: { file: { documentId: "d1", fileName: "scan.png" } } },
      ],
    }],
  },
};
const OTHERS = [
  { overview: { title: "bare" }, details: { password: "bare-password" } },
  {
    overview: { title: "document" },
    details: { documentAttributes: { documentId: "d2", fileName: "deed.pdf" } },
  },
  { item: { overview: { title: "wrapped" }, details: {} } },
  { trashed: true, overview: { title: "flagged" }, details: {} },
  { state: "trashed", overview: { title: "trashed" }, details: {} },
  { state: "deleted", overview: { title: "deleted" }, details: {} },
];

Deno.test("every field of a 1PUX", { ignore: missing("zip") }, async () => {
  const accounts = [
    { attrs: { accountName: "Ada" }, vaults: [{ attrs: { name: "Home" }, items: [LOGIN] }] },
    { attrs: { accountName: "Firm" }, vaults: [{ attrs: { name: "Team" }, items: OTHERS }] },
  ];
  const zip = await zipOf({
    "export.data": { accounts },
    "files/d1__scan.png": "scan",
    "files/d2__deed.pdf": "deed",
    "files/d3__stray": "stray",
    "files/icon.png": "icon",
  });
  const fields = {
    password: "new-password",
    username: "ada",
    url: "main-url",
    url2: "other-url",
    notes: "a note",
    Section: "untitled",
    "Section/PIN": "1234",
    otp: "ABCD",
    "Section/born": "1969-12-31",
    "Section/expires": "2030-01",
    "Section/mail": "ada@a.example",
    "Section/home/street": "Mill Lane",
    "Section/home/city": "Bath",
    "Section/privateKey": "pem",
    "Section/publicKey": "pub",
    "by-name": "named",
    "by-id": "unnamed",
    passkey: '{"privateKey":"passkey"}',
    tags: "red;blue",
    archived: "true",
    "file:scan.png": btoa("scan"),
  };
  assert.deepEqual(await wholeImport(zip), {
    format: "1Password 1PUX",
    entries: [
      {
        name: "Ada/Home/login",
        fields,
        updated: year(2014),
        history: [{ fields: { ...fields, password: "first-password" }, updated: year(2011) }, {
          fields: { ...fields, password: "old-password" },
          updated: year(2012),
        }],
      },
      { name: "Firm/Team/bare", fields: { password: "bare-password" } },
      { name: "Firm/Team/document", fields: { "file:deed.pdf": btoa("deed") } },
      { name: "Firm/Team/wrapped", fields: {} },
      { name: "Firm/Team/flagged", fields: {}, removed: true },
      { name: "Firm/Team/trashed", fields: {}, removed: true },
      { name: "Firm/Team/deleted", fields: {}, removed: true },
    ],
    warnings: [
      passkeyWarning("Ada/Home/login"),
      "files/d3__stray belongs to no item, and was left out",
    ],
  });
});

Deno.test("a 1Password account without vaults, or half an item, is refused", async () => {
  await refused({ accounts: [{}] }, /^export: this is not as 1Password exports it$/);
  for (const item of [{ overview: {} }, { details: {} }]) {
    const file = { accounts: [{ vaults: [{ items: [item] }] }] };
    await refused(file, /^export, item 1: this is not as 1Password exports it$/);
  }
});

const field = (id: string, title: string, string: string) => ({ id, title, value: { string } });
const fieldsOf = async (categoryUuid: string, ...sections: object[]) => {
  const items = [{ categoryUuid, overview: { title: "a" }, details: { sections } }];
  return (await entriesOf({ accounts: [{ vaults: [{ items }] }] })).a;
};

Deno.test("a section's title is in the names of its fields", async () => {
  const section = (title: string, key: string, totp: string) => ({
    title,
    fields: [field("x7", "key", key), { id: "TOTP_x", title: "code", value: { totp } }],
  });
  assert.deepEqual(
    await fieldsOf("001", section("Production", "p", "ABCD"), section("Staging", "s", "EFGH")),
    { "Production/key": "p", otp: "ABCD", "Staging/key": "s", "Staging/code": "EFGH" },
  );
});

Deno.test("a built-in field is known by its id, whatever its label", async () => {
  const [username, password] = [
    field("username", "Benutzer", "ada"),
    field("password", "Kennwort", "pw"),
  ];
  const cases = [
    ["110", [field("url", "URL", "u"), username, password], {
      url: "u",
      username: "ada",
      password: "pw",
    }],
    ["111", [field("pop_username", "Name", "ada"), field("pop_password", "Kennwort", "pw")], {
      username: "ada",
      password: "pw",
    }],
    ["112", [field("credential", "Schlüssel", "token")], { password: "token" }],
    ["109", [password, field("wireless_password", "WLAN", "wifi")], {
      Kennwort: "pw",
      password: "wifi",
    }],
    ["110", [password, field("password", "Zweites", "other")], {
      password: "pw",
      Zweites: "other",
    }],
  ] as const;
  for (const [category, fields, expected] of cases) {
    assert.deepEqual(await fieldsOf(category, { title: "", fields }), expected);
  }
});
