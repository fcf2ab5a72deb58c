import assert from "node:assert/strict";
import { keePassEntry, keePassFile, read } from "../fixtures.ts";
import { ONE_PASSWORD, PROTON_PASS } from "../samples.ts";

Deno.test("JSON taken out of its zip names the files that stayed behind", async () => {
  for (const file of [ONE_PASSWORD, PROTON_PASS]) {
    assert.match(
      (await read(file)).warnings.join(),
      /^Home\/a: the file id\.png is not in the export/,
    );
  }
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
