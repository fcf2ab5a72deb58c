import assert from "node:assert/strict";
import { missing } from "../../../support/programs.ts";
import { bitwardenProtected, zipOf } from "../../containers.ts";
import {
  entriesOf,
  imported,
  passkeyWarning,
  read,
  refused,
  wholeImport,
  year,
} from "../../fixtures.ts";

Deno.test("every field of Bitwarden", async () => {
  const login = {
    id: "item-id",
    organizationId: "organization-id",
    object: "item",
    key: "item-key",
    type: 1,
    reprompt: 1,
    name: "login",
    notes: "a note",
    favorite: true,
    folderId: "folder-id",
    collectionIds: ["collection-id"],
    creationDate: year(2011),
    revisionDate: year(2015),
    login: {
      username: "ada",
      password: "new-password",
      passwordRevisionDate: year(2014),
      totp: "ABCD",
      uris: [{ uri: "main-url" }, { uri: "other-url" }],
      fido2Credentials: [{ keyValue: "passkey" }],
    },
    fields: [{ name: "PIN", value: "1234", type: 1 }, { name: "linked", type: 3 }],
    passwordHistory: [
      { password: "PIN: 5678", lastUsedDate: year(2012) },
      { password: "old-password", lastUsedDate: year(2013) },
    ],
    attachments: [{ fileName: "scan.png" }],
  };
  const note = {
    type: 2,
    name: "note",
    secureNote: { type: 0 },
    revisionDate: year(2016),
    deletedDate: year(2017),
  };
  const file = {
    folders: [{ id: "folder-id", name: "Home/Money" }],
    collections: [{ id: "collection-id", name: "Team" }],
    items: [login, note],
  };
  const fields = {
    username: "ada",
    password: "new-password",
    url: "main-url",
    url2: "other-url",
    otp: "ABCD",
    notes: "a note",
    favorite: "true",
    fido2Credentials: '[{"keyValue":"passkey"}]',
    PIN: "1234",
    collections: "Team",
  };
  const earlier = { ...fields, password: "old-password" };
  assert.deepEqual(await wholeImport(file), {
    format: "Bitwarden JSON",
    entries: [
      {
        name: "Home/Money/login",
        fields,
        updated: year(2014),
        history: [
          { fields: { ...earlier, PIN: "5678" }, updated: year(2011) },
          { fields: earlier, updated: year(2012) },
        ],
      },
      { name: "note", fields: {}, updated: year(2016), removed: true },
    ],
    warnings: [
      passkeyWarning("Home/Money/login"),
      "Home/Money/login: its attachments are not in the export; Bitwarden's zip has them",
    ],
  });
});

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

Deno.test("the old value of a hidden field is never an earlier password", async () => {
  const entries = await imported({
    items: [{
      type: 1,
      name: "a",
      login: { password: "pw" },
      fields: [{ name: "PIN", value: "2222", type: 1 }],
      passwordHistory: [{ password: "PIN: 1111" }, { password: "gone: 3333" }],
    }],
  });
  assert.deepEqual(entries.history("a").map(({ fields }) => ({ ...fields })), [
    { password: "pw", PIN: "1111" },
    { password: "pw", PIN: "1111", "password or hidden field": "gone: 3333" },
  ]);
  entries.restore("a");
  assert.deepEqual({ ...entries.get("a")!.fields }, { password: "pw", PIN: "1111" });
});

Deno.test("linked fields are left out, all collections are kept, and the bin is removed", async () => {
  const entries = await imported({
    collections: [{ id: "1", name: "Team" }, { id: "2", name: "Ops" }],
    items: [
      {
        type: 1,
        name: "a",
        collectionIds: ["1", "2"],
        fields: [{ name: "l", type: 3, linkedId: 100 }],
      },
      { type: 1, name: "old", deletedDate: "2024-01-01T00:00:00Z" },
    ],
  });
  assert.deepEqual(entries.names(), ["Team/a"]);
  assert.deepEqual({ ...entries.get("Team/a")!.fields }, { collections: "Team\nOps" });
  assert.deepEqual(entries.removedNames(), ["old"]);
});

for (const kdf of ["pbkdf2", "argon2id"] as const) {
  Deno.test(`Bitwarden's protected JSON opens with its password alone, under ${kdf}`, async () => {
    const items = [{ type: 1, name: "é", login: { password: "SECRET" } }];
    const file = bitwardenProtected({ items }, "pä🔑", kdf);
    const options = { password: "pä🔑" };
    assert.deepEqual(await entriesOf(file, options), { é: { password: "SECRET" } });
    await assert.rejects(read(file, { password: "other" }), { name: "WrongKeyError" });
    await refused(file, /the export is encrypted/);
    const data = file.data.replace(/\|(.)/, (_, first) => first === "A" ? "|B" : "|A");
    await refused({ ...file, data }, /damaged/, options);
    const [iv, ciphertext, mac] = file.data.split("|");
    for (const parts of [[iv, ciphertext, "AAAA"], [iv, ciphertext], ["2.AAAA", ciphertext, mac]]) {
      await refused({ ...file, data: parts.join("|") }, /damaged/);
    }
  });
}

Deno.test("the attachments in Bitwarden's zip go to their items, and none to a guess", {
  ignore: missing("zip"),
}, async () => {
  const items = ["by-id", "a:b", "twin", "twin"].map((name, id) => ({
    id: `id${id}`,
    type: 2,
    name,
  }));
  const zip = await zipOf({
    "data.json": { items },
    "attachments/id0/one.bin": Uint8Array.of(0, 255),
    "attachments/a_b/two.txt": "2",
    "attachments/twin/three.txt": "3",
  });
  assert.deepEqual(await entriesOf(zip), {
    "by-id": { "file:one.bin": "AP8=" },
    "a:b": { "file:two.txt": btoa("2") },
    "twin": {},
    "twin~2": {},
    "attachments/twin": { "file:three.txt": btoa("3") },
  });
  assert.match((await read(zip)).warnings.join(), /^attachments\/twin: .* whose these files are$/);
});
