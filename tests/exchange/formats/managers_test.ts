import assert from "node:assert/strict";
import { readImport } from "../../../mod.ts";
import { missing } from "../../support/programs.ts";
import { zipOf } from "../containers.ts";
import { contents, imported, keePassEntry, keePassFile, read } from "../fixtures.ts";
import { ENPASS, ONE_PASSWORD, PROTON_PASS } from "../samples.ts";

const ignore = missing("zip");
const FILE = Uint8Array.of(0, 255);
const SHARED = { password: "pw", otp: "ABCD", notes: "hi", "file:id.png": "AP8=" };

Deno.test("a 1PUX is read with its sections, files, history and bin", { ignore }, async () => {
  const zip = await zipOf({
    "export.data": ONE_PASSWORD,
    "files/d1__id.png": FILE,
    "files/d2__x": "",
  });
  const entries = await imported(zip);
  assert.deepEqual(contents(entries), {
    "Home/a": {
      ...SHARED,
      username: "ada",
      url: "u1",
      url2: "u2",
      born: "1969-12-31",
      expires: "2030-01",
      city: "Bath",
      pin: "7",
      tags: "x",
    },
  });
  assert.deepEqual(entries.history("Home/a").map(({ fields }) => fields.password), ["old"]);
  assert.deepEqual(entries.removedNames(), ["Home/gone"]);
  assert.match((await read(zip)).warnings.join(), /^files\/d2__x belongs to no item/);
});

Deno.test("the zip of Proton Pass is read with its fields, files and bin", { ignore }, async () => {
  const entries = await imported(
    await zipOf({
      "Proton Pass/data.json": PROTON_PASS,
      "Proton Pass/files/id.0123456789abcdef.png": FILE,
    }),
  );
  assert.deepEqual(contents(entries), {
    "Home/a": { ...SHARED, username: "ada@a.example", url: "u1", url2: "u2", PIN: "7" },
  });
  assert.deepEqual(entries.removedNames(), ["Home/gone"]);
});

Deno.test("JSON taken out of its zip names the files that stayed behind", async () => {
  for (const file of [ONE_PASSWORD, PROTON_PASS]) {
    assert.match(
      (await read(file)).warnings.join(),
      /^Home\/a: the file id\.png is not in the export/,
    );
  }
});

Deno.test("Enpass's fields are read by their types, whatever their labels", async () => {
  const entries = await imported(ENPASS);
  assert.deepEqual(contents(entries), {
    "Home/Money/a": { ...SHARED, username: "ada@a.example", PIN: "7" },
  });
  assert.deepEqual(entries.history("Home/Money/a").map(({ fields }) => fields.password), ["old"]);
  assert.deepEqual(entries.removedNames(), ["gone"]);
});

Deno.test("a file may have 16 MiB, and a larger one is named and left out", async () => {
  const attachments = [0, 1].map((more) => ({
    name: `f${more}`,
    data: new Uint8Array(2 ** 24 + more).toBase64(),
  }));
  const { entries, warnings } = await read({ items: [{ title: "a", category: "", attachments }] });
  assert.deepEqual(Object.keys(entries[0].fields), ["file:f0"]);
  assert.match(warnings.join(), /^a: the file f1 is past the limit of 16 MiB/);
});

Deno.test("a passkey from 1Password or KeePassXC comes with a warning", async () => {
  const items = [{ overview: { title: "a" }, details: { passkey: { privateKey: "k" } } }];
  const keePass = keePassFile(keePassEntry({ Title: "a", KPEX_PASSKEY_PRIVATE_KEY_PEM: "k" }));
  for (const file of [{ accounts: [{ vaults: [{ items }] }] }, keePass]) {
    assert.match((await read(file)).warnings.join(), /^a: its passkey is kept/);
  }
});

Deno.test("a Proton Pass login's own one-time secret is its otp, ahead of an extra field's", async () => {
  const file = structuredClone(PROTON_PASS);
  const totpUri = "otpauth://totp/a?secret=JBSWY3DPEHPK3PXP";
  Object.assign(file.vaults.share.items[0].data.content, { totpUri });
  const [{ fields }] = (await readImport(new TextEncoder().encode(JSON.stringify(file)))).entries;
  assert.deepEqual([fields.otp, fields.code, fields.totpUri], [totpUri, "ABCD", undefined]);
});
