import assert from "node:assert/strict";
import { newRecord } from "../../../../lib/entries/mod.ts";
import { stringsOfFields } from "../../../../lib/exchange/formats/keepass/fields.ts";
import { KeePassDocument } from "../../../../lib/exchange/formats/keepass/write_xml.ts";

Deno.test("further URLs and a one-time secret are exported in the forms that apps act on", () => {
  const fields = { username: "ada", url: "u1", url2: "u2", url12: "u12", otp: "ABCDEFGH" };
  assert.deepEqual(Object.fromEntries(stringsOfFields("bank", fields)), {
    Title: "bank",
    UserName: "ada",
    Password: "",
    URL: "u1",
    Notes: "",
    KP2A_URL_1: "u2",
    KP2A_URL_11: "u12",
    otp: "otpauth://totp/bank:ada?secret=ABCDEFGH&issuer=bank&algorithm=SHA1&digits=6&period=30",
  });
});

Deno.test("only a Steam secret is exported with the issuer Steam", () => {
  const issuerOf = (otp: string) =>
    /issuer=(\w+)/.exec(stringsOfFields("Steam", { otp }).get("otp")!)![1];
  assert.deepEqual(["ABCDEFGH", "steam://ABCDEFGH"].map(issuerOf), ["tuck", "Steam"]);
});

Deno.test("every group has a UUID of its own, and the recycle bin is switched on", () => {
  const entries = ["a/same/x", "b/same/y"].map((name) => ({
    id: name,
    name,
    record: newRecord(name, {}, {}),
  }));
  const xml = [...new KeePassDocument((bytes) => bytes).write(entries)].join("");
  assert.equal(new Set(xml.match(/(?<=<Group><UUID>)[^<]+/g)).size, 5);
  assert.match(xml, /<RecycleBinEnabled>True</);
});
