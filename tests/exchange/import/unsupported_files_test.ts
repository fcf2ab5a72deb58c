import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { readPassStore } from "../../../mod.ts";
import { Sandbox } from "../../support/cli.ts";
import { kdbxOf, zipOf } from "../containers.ts";
import { keePassFile, read, utf8 } from "../fixtures.ts";

Deno.test("a known format that tuck cannot read is named, with what to export", async () => {
  const cases = [
    ['{"title":"a"}\n***5642bee8-a5ff-11dc-8314-0800200c9a66***\n', /1PIF/, /as 1PUX/],
    ['var profile={"salt":""};', /OPVault/, /as 1PUX/],
    ['"a","E-mail","","*Password","pw"\n', /Enpass 6/, /as JSON/],
    ["PWS3\0\0", /Password Safe/, /as text/],
    ["b~>buttercup/a$aes", /Buttercup/, /as CSV/],
    ["-------------------- Dashlane Secured Export ---", /Dashlane/, /as CSV/],
  ] as const;
  for (const [file, message, hint] of cases) await assert.rejects(read(file), { message, hint });
});

Deno.test("so is a folder of 1Password's", async () => {
  const cases = [
    ["default/profile.js", /OPVault/],
    ["data/default/encryptionKeys.js", /Agile Keychain/],
    ["data.1pif", /1PIF/],
  ] as const;
  for (const [path, message] of cases) {
    using box = new Sandbox();
    box.file(`export/${path}`, "");
    await assert.rejects(readPassStore(box.path("export")), { message, hint: /as 1PUX/ });
  }
});

Deno.test("a KeePass database that does not open may need a YubiKey", async () => {
  const database = await kdbxOf(keePassFile(""), "pw");
  for (const options of [{ password: "other" }, { password: "pw", keyFile: utf8("key") }]) {
    await assert.rejects(read(database, options), { hint: /YubiKey, export it .* as XML/ });
  }
});

Deno.test("an archive is named by its signature, with the advice to unpack it", async () => {
  const bytes = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));
  const tar = (magic: string) => bytes(("a.csv".padEnd(257, "\0") + magic).padEnd(1024, "\0"));
  const cases = [
    [tar("ustar\x0000"), /a tar archive/],
    [gzipSync(tar("ustar  \0")), /a tar archive/],
    [bytes("\xfd7zXZ\0\0\x04"), /compressed with xz/],
    [bytes("BZh91AY&SY\x19\x93"), /compressed with bzip2/],
    [bytes("\x28\xb5\x2f\xfd\x04\x58"), /compressed with zstd/],
    [bytes("7z\xbc\xaf\x27\x1c\0\x04"), /a 7z archive/],
    [bytes("Rar!\x1a\x07\x01\0"), /a RAR archive/],
    [await zipOf({ "a.csv": "a,pw\n" }), /a zip archive/],
    [await zipOf({ "credentials.csv": "a,pw\n" }), /zip archive|credentials\.csv/],
  ] as const;
  for (const [file, message] of cases) {
    for (const columns of [undefined, ["name", "password"]]) {
      await assert.rejects(read(file, { columns }), { message, hint: /unpack/ });
    }
  }
});
