import assert from "node:assert/strict";
import { entriesOf, imported, read, refused } from "./fixtures.ts";

Deno.test("a Bitwarden login keeps its folder, every URL, its TOTP secret and its custom fields", async () => {
  const item = {
    id: "1",
    type: 1,
    name: "mail",
    folderId: "f",
    notes: "one\r\ntwo",
    favorite: false,
    reprompt: 0,
    login: {
      username: "ada",
      password: " pw ",
      totp: "ABCD",
      uris: [{ uri: "u1" }, { uri: "u2" }],
      fido2Credentials: [],
    },
    fields: [{ name: "password", value: "other" }, { name: null, value: "x" }, {
      name: "blank",
      value: null,
    }],
  };
  assert.deepEqual(await entriesOf({ folders: [{ id: "f", name: "Work/Old" }], items: [item] }), {
    "Work/Old/mail": {
      username: "ada",
      password: " pw ",
      url: "u1",
      url2: "u2",
      otp: "ABCD",
      notes: "one\r\ntwo",
      password2: "other",
      field: "x",
      blank: "",
    },
  });
});

Deno.test("cards, identities and keys become fields, and a collection is a folder", async () => {
  const items = [
    {
      type: 3,
      name: "visa",
      card: { number: "4000", code: "007", brand: null },
      collectionIds: ["c"],
    },
    { type: 4, name: "me", identity: { title: "Dr", lastName: "Lace" } },
    { type: 5, name: "ssh", sshKey: { privateKey: "a\nb" } },
  ];
  assert.deepEqual(await entriesOf({ collections: [{ id: "c", name: "Team" }], items }), {
    "Team/visa": { number: "4000", code: "007" },
    me: { honorific: "Dr", lastName: "Lace" },
    ssh: { privateKey: "a\nb" },
  });
});

Deno.test("Bitwarden's password history becomes the entry's", async () => {
  const entries = await imported({
    items: [{
      type: 1,
      name: "a",
      creationDate: "2019-01-01T00:00:00.000Z",
      revisionDate: "2022-01-01T00:00:00.000Z",
      login: { password: "third" },
      passwordHistory: [
        { password: "second", lastUsedDate: "2021-01-01T00:00:00.000Z" },
        { password: "first", lastUsedDate: "2020-01-01T00:00:00.000Z" },
      ],
    }],
  });
  const versions = [entries.get("a")!, ...entries.history("a")];
  assert.deepEqual(
    versions.map(({ fields, updated }) => [fields.password, updated?.getUTCFullYear()]),
    [
      ["third", 2022],
      ["second", 2020],
      ["first", 2019],
    ],
  );
});

Deno.test("passkeys and attachments are reported", async () => {
  const login = { fido2Credentials: [{ keyValue: "k" }] };
  const { entries, warnings } = await read({
    items: [{ type: 1, name: "a", login, attachments: [{}] }],
  });
  assert.equal(entries[0].fields.fido2Credentials, '[{"keyValue":"k"}]');
  assert.match(warnings.join("\n"), /a: its passkey.*\na: its attachments/);
});

Deno.test("encrypted, broken or foreign JSON is refused without being quoted", async () => {
  await refused(
    { encrypted: true, items: [{ type: 1, name: "2.SECRET" }] },
    /the export is encrypted/,
  );
  await refused(
    { encrypted: true, passwordProtected: true, data: "SECRET" },
    /the export is encrypted/,
  );
  await refused('{"items":\n[{"name": SECRET}]}', /the JSON is broken/);
  await refused('{"items":\n[{"name": "SECRET",}]}', /line 2: the JSON is broken/);
  await refused(
    { items: [{ type: 1, name: "a" }, { type: 1, name: "b", login: "SECRET" }] },
    /item 2: /,
  );
  await refused([{ password: "SECRET" }], /not from Bitwarden or tuck/);
});

Deno.test("a number too long for a double keeps every digit", async () => {
  const file = '{"items":[{"type":3,"name":"visa","card":{"number":6011000990139424123}}]}';
  assert.deepEqual(await entriesOf(file), { visa: { number: "6011000990139424123" } });
});
