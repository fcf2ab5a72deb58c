import assert from "node:assert/strict";
import { missing } from "../../support/programs.ts";
import { zipOf } from "../containers.ts";
import { passkeyWarning, refused, secondsAt, wholeImport, year } from "../fixtures.ts";

const ITEMS = [
  {
    state: 1,
    folderId: "inner",
    modifyTime: secondsAt(2021),
    files: ["scan.0123456789abcdef.png"],
    data: {
      metadata: { name: "login", note: "a note" },
      content: {
        itemUsername: "ada",
        itemEmail: "ada@a.example",
        password: "the-password",
        urls: ["main-url"],
        autofillUrls: [{ url: "main-url" }, { url: "autofill-url" }],
        totpUri: "ABCD",
        passkeys: [{ keyId: "passkey" }],
      },
      extraFields: [
        { fieldName: "PIN", type: "hidden", data: { content: "1234" } },
        { fieldName: "second code", type: "totp", data: { totpUri: "EFGH" } },
      ],
    },
  },
  { data: { metadata: { name: "early" }, content: { username: "early-name" } } },
  { aliasEmail: "alias@a.example", data: { metadata: { name: "alias" }, content: {} } },
  { data: { metadata: { name: "card" }, content: { number: "4000", cardType: 0 } } },
  {
    data: {
      metadata: { name: "custom" },
      content: {
        sections: [{
          sectionName: "Section",
          sectionFields: [
            { fieldName: "inside", type: "text", data: { content: "a section" } },
            { fieldName: "unset", type: "totp", data: { totpUri: "" } },
            { fieldName: "first code", type: "totp", data: { totpUri: "IJKL" } },
          ],
        }],
      },
    },
  },
  { state: 2, data: { metadata: { name: "trashed" }, content: {} } },
];

Deno.test("every field of Proton Pass", { ignore: missing("zip") }, async () => {
  const folders = [
    { folderId: "outer", name: "Money", parentFolderId: null },
    { folderId: "inner", name: "Banks", parentFolderId: "outer" },
  ];
  const zip = await zipOf({
    "Proton Pass/data.json": { vaults: { share: { name: "Home", folders, items: ITEMS } } },
    "Proton Pass/files/scan.0123456789abcdef.png": "scan",
    "Proton Pass/files/stray.txt": "stray",
  });
  assert.deepEqual(await wholeImport(zip), {
    format: "Proton Pass zip",
    entries: [
      {
        name: "Home/Money/Banks/login",
        fields: {
          username: "ada",
          email: "ada@a.example",
          password: "the-password",
          url: "main-url",
          url2: "autofill-url",
          otp: "ABCD",
          notes: "a note",
          passkeys: '[{"keyId":"passkey"}]',
          PIN: "1234",
          "second code": "EFGH",
          "file:scan.png": btoa("scan"),
        },
        updated: year(2021),
      },
      { name: "Home/early", fields: { username: "early-name" } },
      { name: "Home/alias", fields: { username: "alias@a.example" } },
      { name: "Home/card", fields: { number: "4000" } },
      {
        name: "Home/custom",
        fields: { "Section/inside": "a section", "Section/unset": "", otp: "IJKL" },
      },
      { name: "Home/trashed", fields: {}, removed: true },
    ],
    warnings: [
      passkeyWarning("Home/Money/Banks/login"),
      "Proton Pass/files/stray.txt belongs to no item, and was left out",
    ],
  });
});

Deno.test("a Proton Pass vault without items, or an item without metadata, is refused", async () => {
  await refused({ vaults: { share: {} } }, /^export: this is not as Proton Pass exports it$/);
  await refused(
    { vaults: { share: { items: [{ data: {} }] } } },
    /^export, item 1: this is not as Proton Pass exports it$/,
  );
});
