import assert from "node:assert/strict";
import { chacha20 } from "npm:@noble/ciphers@2.5.0/chacha.js";
import { argon2d } from "npm:@noble/hashes@2.5.1/argon2.js";
import { concat } from "../../../../lib/base/mod.ts";
import { EntryTable, newRecord } from "../../../../lib/entries/mod.ts";
import { toLittleEndian } from "../../../../lib/exchange/containers/byte_reader.ts";
import { exportKdbx } from "../../../../lib/exchange/export/kdbx.ts";
import { KeePassDocument } from "../../../../lib/exchange/formats/keepass/write_xml.ts";
import { FileKeys, hash, UUID } from "../../../../lib/exchange/formats/keepass/kdbx_format.ts";
import { importEntries, type ReadImportOptions } from "../../../../lib/exchange/mod.ts";
import { run, Sandbox } from "../../../support/cli.ts";
import { missing } from "../../../support/programs.ts";
import { fc, runs } from "../../../support/property.ts";
import { INNER_HEADER, kdbxOf } from "../../containers.ts";
import { entriesOf, keePassEntry, keePassFile, read, refused, utf8 } from "../../fixtures.ts";

const ignore = missing("keepassxc-cli");
const password = "pä🔑";

async function keepassxc(box: Sandbox, args: string[], stdin = `${password}\n`) {
  const env = { ...box.env, LC_ALL: "C.UTF-8" };
  const result = await run(["keepassxc-cli", ...args], { cwd: box.folder, env, stdin });
  assert.equal(result.code, 0, result.stderr);
  return result.stdout;
}

/** Each entry, removed or not, with the values that it has had. */
function everything(entries: EntryTable) {
  return [entries.list(), entries.listRemoved()].map((list) =>
    Object.fromEntries(list.map(({ name, fields }) => [
      name,
      [fields, ...entries.history(name).map((old) => old.fields)].map((all) => ({ ...all })),
    ]))
  );
}

async function vaultOf(bytes: Uint8Array, options: ReadImportOptions = { password }) {
  const entries = new EntryTable();
  importEntries(entries, await read(bytes, options));
  return entries;
}

Deno.test(
  "a database made by KeePassXC is read with its files, history and bin",
  { ignore },
  async () => {
    using box = new Sandbox();
    box.file("id.bin", Uint8Array.of(0, 255));
    await keepassxc(box, ["db-create", "-p", "-t", "100", "db"], `${password}\n${password}\n`);
    await keepassxc(box, ["mkdir", "db", "Work"]);
    await keepassxc(box, ["add", "-p", "-u", "ada", "db", "Work/mail"], `${password}\n <pw> é\n`);
    await keepassxc(box, ["attachment-import", "db", "Work/mail", "id.bin", "id.bin"]);
    await keepassxc(box, ["add", "db", "gone"]);
    await keepassxc(box, ["rm", "db", "gone"]);

    const bytes = Deno.readFileSync(box.path("db"));
    const entries = await vaultOf(bytes);
    const login = { username: "ada", password: " <pw> é" };
    assert.deepEqual(everything(entries)[0], {
      "Work/mail": [{ ...login, "file:id.bin": "AP8=" }, login],
    });
    assert.deepEqual(entries.removedNames(), ["gone"]);
    await assert.rejects(read(bytes, { password: "other" }), { name: "WrongKeyError" });
    await refused(bytes.subarray(0, -64), /damaged or cut short/, { password });
  },
);

Deno.test(
  "each kind of key file opens its database, alone or with a password",
  { ignore },
  async () => {
    using box = new Sandbox();
    const key = new Uint8Array(32).fill(7);
    const xml = (version: string, data: string) =>
      `<?xml version="1.0"?><KeyFile><Meta><Version>${version}</Version></Meta><Key>${data}</Key></KeyFile>`;
    const sum = new Uint8Array(await crypto.subtle.digest("SHA-256", key)).toHex().slice(0, 8);
    const sameKey = [
      key,
      utf8(key.toHex()),
      utf8(xml("1.00", `<Data>${key.toBase64()}</Data>`)),
      utf8(xml("2.0", `<Data Hash="${sum}">${key.toHex().replace(/.{8}/g, "$& ")}</Data>`)),
    ];
    const create = async (name: string, keyFile: Uint8Array, ...flags: string[]) => {
      const args = [
        "db-create",
        "-t",
        "100",
        "--set-key-file",
        box.file("key", keyFile),
        ...flags,
        name,
      ];
      await keepassxc(box, args, `${password}\n${password}\n`);
      return Deno.readFileSync(box.path(name));
    };

    const alone = await create("alone", sameKey[3]);
    for (const keyFile of sameKey) assert.equal((await read(alone, { keyFile })).encrypted, true);
    const keyFile = utf8("any file at all");
    const both = await create("both", keyFile, "-p");
    assert.equal((await read(both, { keyFile, password })).encrypted, true);
    await assert.rejects(read(both, { password }), { name: "WrongKeyError", hint: /--key-file/ });
  },
);

Deno.test(
  "KeePassXC reads an export, and what it saves of it comes back whole",
  { ignore },
  async () => {
    using box = new Sandbox();
    const entries = new EntryTable(utf8("plain pw\n"));
    entries.add("Work/mail", { username: "ada", password: "old", otp: "gezd gnbv", PIN: "<7>" });
    entries.set("Work/mail", { password: "new é", url2: "u2", "file:id.bin": "AP8=" });
    entries.add("gone", { password: "x" });
    entries.remove("gone");
    box.file("db", (await exportKdbx(entries, password)).bytes);

    const attributes = ["-a", "UserName", "-a", "Password", "-a", "PIN", "--totp"];
    assert.match(
      await keepassxc(box, ["show", ...attributes, "db", "Work/mail"]),
      /^ada\nnew é\n<7>\n\d{6}\n$/,
    );
    await keepassxc(box, ["attachment-export", "db", "Work/mail", "id.bin", "out"]);
    assert.deepEqual(Deno.readFileSync(box.path("out")), Uint8Array.of(0, 255));

    await keepassxc(box, ["add", "-u", "bo", "db", "phone"]);
    entries.add("phone", { username: "bo" });
    const back = await vaultOf(Deno.readFileSync(box.path("db")));
    assert.deepEqual(everything(back), everything(entries));
  },
);

Deno.test("any entries come back the same from an export", async () => {
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 6 }),
    fc.constantFrom("", " a ", "\r\n", "\ud800", "a b", "AP8=", "steam://ABCD"),
  );
  const known = [
    "username",
    "password",
    "url",
    "url2",
    "url3",
    "otp",
    "notes",
    "title",
    "folder",
    "Title",
    "URL",
    "KP2A_URL",
    "TOTP Seed",
    "file:a",
  ];
  const fields = fc.dictionary(
    fc.oneof(text, fc.constantFrom(...known), fc.constantFrom(...known)),
    text,
    { maxKeys: 4 },
  );
  const name = fc.stringMatching(/^[ab/<&é-]{1,6}$/);
  const entry = fc.tuple(fields, fields, fc.boolean());
  // Many entries in few exports, since each derives its key at the real cost.
  const vault = fc.dictionary(name, entry, { minKeys: 300, maxKeys: 300 });
  await fc.assert(
    fc.asyncProperty(vault, async (all) => {
      const entries = new EntryTable();
      for (const [name, [old, fields, removed]] of Object.entries(all)) {
        entries.add(name, fields, { history: [{ fields: old }] });
        if (removed) entries.remove(name);
      }
      const back = await vaultOf((await exportKdbx(entries, password)).bytes);
      assert.deepEqual(everything(back), everything(entries));
    }),
    { ...runs(1), endOnFailure: true },
  );
});

Deno.test("an export says which lines it leaves out", async () => {
  const { warnings } = await exportKdbx(new EntryTable(utf8("bare\na tuck2:later\n")), password);
  assert.match(warnings.join(), /leaves out 2 lines/);
});

Deno.test("no changed byte of a database goes unnoticed", async () => {
  const bytes = await kdbxOf(
    keePassFile(keePassEntry({ Title: "a", Password: "SECRET" })),
    password,
  );
  assert.deepEqual(await entriesOf(bytes, { password }), { a: { password: "SECRET" } });
  for (const [at, byte] of bytes.entries()) {
    await refused(bytes.with(at, byte ^ 1), /export/, { password });
  }
});

// keepassxc-cli has no flag for these settings.
Deno.test("a database under ChaCha20 and Argon2d is read, without compression", async () => {
  const sized = (id: number, value: Uint8Array) =>
    concat([Uint8Array.of(id), toLittleEndian(value.length, 4), value]);
  const setting = (name: string, value: Uint8Array) =>
    concat([sized(0x42, utf8(name)), toLittleEndian(value.length, 4), value]);
  const [seed, salt, iv] = [32, 16, 12].map((size) => new Uint8Array(size).fill(size));
  const numbers = Object.entries({ M: 16 * 1024, I: 2, P: 2, V: 0x13 });
  const header = concat([
    Uint8Array.fromHex("03d9a29a67fb4bb501000400"),
    sized(2, Uint8Array.fromHex(UUID.chacha20)),
    sized(4, seed),
    sized(7, iv),
    sized(
      11,
      concat([
        toLittleEndian(0x100, 2),
        setting("$UUID", Uint8Array.fromHex(UUID.argon2d)),
        setting("S", salt),
        ...numbers.map(([name, number]) => setting(name, toLittleEndian(number, 4))),
        Uint8Array.of(0),
      ]),
    ),
    sized(0, new Uint8Array()),
  ]);
  const composite = hash("sha256", hash("sha256", password));
  const keys = new FileKeys(seed, argon2d(composite, salt, { m: 16, t: 2, p: 2 }));
  const content = concat([INNER_HEADER, utf8(keePassFile(keePassEntry({ Title: "a", URL: "u" })))]);
  const blocks = [chacha20(keys.cipherKey, iv, content), new Uint8Array()]
    .flatMap((
      block,
      index,
    ) => [keys.blockMac(index, block), toLittleEndian(block.length, 4), block]);
  const bytes = concat([header, hash("sha256", header), keys.headerMac(header), ...blocks]);
  assert.deepEqual(await entriesOf(bytes, { password }), { a: { url: "u" } });
});

Deno.test("a slash in a kept title makes no group", () => {
  const name = "Net/TCP/IP-box";
  const record = newRecord(name, { title: "TCP/IP box" }, {});
  const xml = [...new KeePassDocument((bytes) => bytes).write([{ id: "a", name, record }])].join(
    "",
  );
  assert.deepEqual(xml.match(/(?<=<Name>)[^<]*/g), ["tuck", "Net"]);
  assert.match(xml, /<Key>Title<\/Key><Value>TCP\/IP box</);
});

Deno.test("an export with nothing removed names no recycle bin that it lacks", () => {
  assert.doesNotMatch([...new KeePassDocument((bytes) => bytes).write([])].join(""), /BinUUID/);
});
