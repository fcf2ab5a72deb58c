import assert from "node:assert/strict";
import { refused, secondsAt, wholeImport, year } from "../fixtures.ts";

const LOGIN = {
  title: "login",
  category: "login",
  note: "a note",
  archived: 1,
  createdAt: secondsAt(2011),
  "updated_at": secondsAt(2014),
  folders: ["inner", "other"],
  attachments: [{ name: "scan.png", data: btoa("scan") }, { name: "lost.png" }],
  fields: [
    { label: "E-Mail", type: "email", value: "ada@a.example" },
    { label: "Benutzername", type: "username", value: "ada" },
    {
      label: "Passwort",
      type: "password",
      value: "new-password",
      history: [
        { value: "old-password", "updated_at": secondsAt(2013) },
        { value: "ciphertext", encrypted: true },
      ],
    },
    { label: "PIN", type: "password", value: "1234" },
    { label: "Seite", type: "url", value: "main-url" },
    { label: "Spiegel", type: "url", value: "other-url" },
    { label: "Code", type: "totp", value: "ABCD" },
    { label: "Mehr", type: "section", value: "a heading" },
    { label: "Leer", type: "text", value: "" },
    { label: "PUK", type: "text", value: "5678", deleted: 1, "updated_at": secondsAt(2012) },
  ],
};

Deno.test("every field of Enpass", async () => {
  const folders = [
    { uuid: "outer", title: "Home" },
    { uuid: "inner", title: "Money", "parent_uuid": "outer" },
    { uuid: "other", title: "Work" },
  ];
  const trashed = {
    title: "trashed",
    trashed: 1,
    folders: ["other"],
    fields: [{ label: "E-Mail", type: "email", value: "bob@b.example" }],
  };
  const fields = {
    username: "ada",
    password: "new-password",
    url: "main-url",
    url2: "other-url",
    otp: "ABCD",
    notes: "a note",
    "E-Mail": "ada@a.example",
    PIN: "1234",
    tags: "Home/Money;Work",
    archived: "true",
    "file:scan.png": btoa("scan"),
  };
  const earlier = { ...fields, password: "old-password" };
  assert.deepEqual(await wholeImport({ folders, items: [LOGIN, trashed] }), {
    format: "Enpass JSON",
    entries: [
      {
        name: "Home/Money/login",
        fields,
        updated: year(2014),
        history: [
          { fields: { ...earlier, "former Mehr/PUK": "5678" }, updated: year(2011) },
          { fields: earlier, updated: year(2012) },
        ],
      },
      { name: "Work/trashed", fields: { username: "bob@b.example" }, removed: true },
    ],
    warnings: [
      "Home/Money/login: the file lost.png is not in the export; save it from the other manager",
      "Home/Money/login: old values that are encrypted were left out",
    ],
  });
});

Deno.test("an Enpass item without a title is refused", async () => {
  await refused({ items: [LOGIN, {}] }, /^export, item 2: this is not as Enpass exports it$/);
});

Deno.test("a section heads the fields after it, in the order that Enpass shows", async () => {
  const fields = [
    { order: 5, type: "text", label: "key", value: "s" },
    { order: 4, type: "section", label: "Staging" },
    { order: 0, type: "section", label: "ADDITIONAL DETAILS" },
    { order: 1, type: "text", label: "PIN", value: "7" },
    { order: 2, type: "section", label: "Production" },
    { order: 3, type: "text", label: "key", value: "p" },
  ];
  const { entries } = await wholeImport({ items: [{ title: "a", category: "login", fields }] });
  assert.deepEqual(entries, [
    { name: "a", fields: { PIN: "7", "Production/key": "p", "Staging/key": "s" } },
  ]);
});
