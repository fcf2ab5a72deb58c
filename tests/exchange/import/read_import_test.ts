import assert from "node:assert/strict";
import { Collector } from "../../../lib/exchange/collector.ts";
import { Source } from "../../../lib/exchange/source.ts";
import { gzipSync } from "node:zlib";
import { readImport } from "../../../lib/exchange/mod.ts";
import { MAX_FILE_BYTES } from "../../../lib/base/limits.ts";
import { UUID } from "../../../lib/exchange/formats/keepass/kdbx_format.ts";
import { missing } from "../../support/programs.ts";
import { aegisEncrypted, bitwardenProtected, zipOf } from "../containers.ts";
import { entriesOf, keePassEntry, keePassFile, read, refused, utf8 } from "../fixtures.ts";

const MIB = 2 ** 20;

Deno.test("a file that is no export is named for what it is", async () => {
  const bytes = (...start: number[]) => new Uint8Array([...start, 0, 1, 200, 2]);
  await refused(bytes(0x03, 0xd9, 0xa2, 0x9a), /an encrypted KeePass database/);
  await refused(bytes(0x50, 0x4b, 3, 4), /a zip archive/);
  await refused(bytes(0x85, 1, 12, 3), /encrypted with PGP/);
  await refused(bytes(0x1f, 0x8b), /gzip/);
  await refused(bytes(0x89, 0x50, 0x4e, 0x47), /not text/);
  await refused("-----BEGIN AGE ENCRYPTED FILE-----\n", /encrypted with age/);
  await refused("\ufeff \n", /the file is empty/);
});

Deno.test("a stream gives the same entries whole or byte by byte", async () => {
  const bytes = utf8("name,password\né,🔑\n");
  const stream = ReadableStream.from(Array.from(bytes, (byte) => Uint8Array.of(byte)));
  assert.deepEqual(await readImport(stream), await readImport(bytes));
});

Deno.test("an endless stream is refused at the limit, and cancelled", async () => {
  const chunk = new Uint8Array(MIB);
  let sent = 0;
  let cancelled = false;
  const endless = new ReadableStream({
    pull: (controller) => void (sent += MIB, controller.enqueue(chunk)),
    cancel: () => void (cancelled = true),
  });
  await assert.rejects(readImport(endless), { name: "LimitError", message: /limit of 256 MiB/ });
  assert.ok(cancelled && sent <= MAX_FILE_BYTES + 2 * MIB);
});

Deno.test("a field may have 1 MiB and no more, in every format", async () => {
  const most = "é".repeat(MIB / 2);
  assert.equal((await entriesOf(`name,password\na,${most}`)).a.password, most);
  await refused(`name,password\na,${most}x`, /row 2: a field is larger than the limit of 1 MiB/);
  await refused(`name,password\na,"${most.repeat(3)}`, /row 2: a field is larger than the limit/);
  await refused(
    { items: [{ type: 2, name: "a", notes: `${most}x` }] },
    /item 1: .* limit of 1 MiB/,
  );
  await refused(keePassFile(keePassEntry({ Notes: `${most}x` })), /line 2: .* limit of 1 MiB/);
});

Deno.test("a name may have 512 characters and no more", async () => {
  const most = "🔑".repeat(512);
  assert.deepEqual(await entriesOf(`name,password\n${most},pw`), { [most]: { password: "pw" } });
  await refused(`name,password\n${most}x,pw`, /row 2: the name is past the limit of 512/);
  await refused(`name,password,${most}x\na,pw,x`, /row 2: a field's name is past the limit of 512/);
});

Deno.test("nesting past 64 levels is refused", async () => {
  await refused(`{"items":${"[".repeat(100_000)}`, /JSON nests deeper than the limit of 64/);
  await refused(keePassFile("<Group>".repeat(100_000)), /XML nests deeper than the limit of 64/);
});

Deno.test("a row of endless separators is refused without being split", async () => {
  await refused(`name,password\n${",".repeat(3 * MIB)}`, /row 2: .* limit/);
});

Deno.test("a note of many escapes is read whole, and a history has a limit", async () => {
  // Looking for the end of a key from each escape would take minutes.
  const notes = "\n".repeat(900_000);
  assert.equal((await entriesOf({ items: [{ type: 2, name: "a", notes }] })).a.notes, notes);
  const passwordHistory = Array(10_001).fill({ password: "old" });
  await refused({ items: [{ type: 1, name: "a", passwordHistory }] }, /limit of 10,000/);
});

Deno.test("a key derivation past its limit is refused before the password is asked", async () => {
  const options = { password: () => assert.fail("asked") };
  const limit = /key derivation costs more than the limit/;
  const argon2 = bitwardenProtected({}, "pw", "argon2id");
  await refused({ ...argon2, kdfMemory: 1025 }, limit, options);
  await refused({ ...argon2, kdfMemory: 1024, kdfIterations: 65 }, limit, options);
  await refused({ ...argon2, kdfType: 0, kdfIterations: 10_000_001 }, limit, options);
  const aegis = JSON.stringify(aegisEncrypted({}, "pw"));
  await refused(aegis.replace('"n":16', `"n":${2 ** 21}`), limit, options);
  // KDBX 3, with AES, and 2^32 rounds of it.
  const kdbx = Uint8Array.fromHex(
    `03d9a29a67fb4bb501000300021000${UUID.aes}071000${"00".repeat(16)}0608000000000001000000000000`,
  );
  await refused(kdbx, limit, options);
});

Deno.test("a zip is read however it is packed, and refused if it is damaged", {
  ignore: missing("zip"),
}, async () => {
  const files = { "data.json": { items: [{ type: 2, name: "a", notes: "SECRET".repeat(9) }] } };
  for (const flag of ["-0", "-9", "-fz", "-fd"]) {
    assert.deepEqual(await entriesOf(await zipOf(files, flag)), {
      a: { notes: "SECRET".repeat(9) },
    });
  }
  const stored = await zipOf(files, "-0");
  await refused(stored.with(Buffer.from(stored).indexOf("SECRET"), 0x58), /damaged/);
  await refused(stored.subarray(0, -1), /damaged or cut short/);
  await refused(await zipOf(files, "-P", "pw"), /has a password/);
  await refused(await zipOf({ "xl/workbook.xml": "" }), /a spreadsheet/);
  await refused(await zipOf({ "Proton Pass/data.pgp": "" }), /encrypted with PGP/);
});

Deno.test("an export may be packed with gzip", async () => {
  assert.deepEqual(await entriesOf(gzipSync("name,password\na,pw")), { a: { password: "pw" } });
});

Deno.test("a flag that does not fit the format is refused, not ignored", async () => {
  await refused({ items: [] }, /not CSV/, { columns: ["name", "password"] });
  await refused("name,password\na,pw", /no KeePass database/, { keyFile: utf8("key") });
});

Deno.test("progress is told as entries are read", async () => {
  const counts: number[] = [];
  await read(`name,password\n${"a,pw\n".repeat(4001)}`, {
    onProgress: (done) => counts.push(done),
  });
  assert.deepEqual(counts, [2000, 4000]);
});

Deno.test("entries that no vault could hold are refused while they are read", () => {
  const collector = new Collector(new Source({}));
  const fields = { notes: "x".repeat(2 ** 18) };
  // Armor makes 256 MiB of 189.
  assert.throws(() => {
    for (let row = 1; row <= 4 * 190; row++) {
      collector.add(`row ${row}`, { folders: [], title: "a", fields });
    }
  }, { name: "LimitError", message: /row 756: .*vault.* 256 MiB/ });
});

Deno.test("a CSV file with a tag in a cell is not taken for XML", async () => {
  assert.deepEqual(await entriesOf("name,password\na,<!pw>"), { a: { password: "<!pw>" } });
});

Deno.test(
  "a zip's export may be in one folder, but no deeper",
  { ignore: missing("zip") },
  async () => {
    const exports = {
      "export.data": { accounts: [] },
      "data.json": { items: [] },
      "securenotes.csv": "title,note",
    };
    for (const [name, content] of Object.entries(exports)) {
      assert.deepEqual((await read(await zipOf({ [`folder/${name}`]: content }))).entries, []);
      await refused(await zipOf({ [`a/b/${name}`]: content }), /no export that tuck knows/);
    }
  },
);

Deno.test("old values that would make too many fields are refused before they are built", () => {
  const names = Array.from({ length: 2000 }, (_, index) => `field${index}`);
  const fields = Object.fromEntries(names.map((name) => [name, ""]));
  const oldValues = Array(6000).fill({ field: "password", value: "old" });
  assert.throws(
    () =>
      new Collector(new Source({})).add("item 1", { folders: [], title: "a", fields, oldValues }),
    { name: "LimitError", message: /item 1: there are more fields than the limit of 10,000,000/ },
  );
});
