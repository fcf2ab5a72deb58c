import assert from "node:assert/strict";
import { oneTimeCode } from "../../lib/secrets/otp.ts";
import { entriesOf, imported, keePassEntry, keePassFile, read, refused } from "./fixtures.ts";

Deno.test("KeePass groups become folders, and every string a field", async () => {
  const strings = {
    Title: "mail",
    UserName: "007",
    Password: " a&amp;&lt;&#x1F511;<![CDATA[<b>]]> ",
    URL: "u1",
    Notes: "one\r\ntwo&#13;",
    KP2A_URL_1: "u2",
    PIN: "1.0",
  };
  const file = keePassFile(
    keePassEntry({ Title: "top" }) +
      `<Group><Name>Work</Name><Group><Name>Old</Name>${
        keePassEntry(strings, "<Tags>x;y</Tags>")
      }</Group></Group>`,
  );
  assert.deepEqual(await entriesOf(file), {
    top: {},
    "Work/Old/mail": {
      username: "007",
      password: " a&<🔑<b> ",
      url: "u1",
      url2: "u2",
      notes: "one\ntwo\r",
      PIN: "1.0",
      tags: "x;y",
    },
  });
});

Deno.test("a KeePass history is history, not further entries, with dates in either form", async () => {
  const at = (time: string) =>
    `<Times><LastModificationTime>${time}</LastModificationTime></Times>`;
  const seconds = BigInt(Date.UTC(2021, 0) / 1000 + 62_135_596_800);
  const binary = new Uint8Array(BigInt64Array.of(seconds).buffer).toBase64();
  const old = keePassEntry({ Title: "a", Password: "old" }, at("2019-01-01T00:00:00Z"));
  const entries = await imported(
    keePassFile(
      keePassEntry({ Title: "a", Password: "new" }, `${at(binary)}<History>${old}</History>`),
    ),
  );
  assert.deepEqual(entries.list(), [{
    name: "a",
    fields: { password: "new" },
    updated: new Date("2021"),
  }]);
  assert.deepEqual(entries.history("a"), [
    { name: "a", fields: { password: "old" }, updated: new Date("2019"), removed: false },
  ]);
});

Deno.test("each way that KeePass stores a TOTP secret gives the right code", async () => {
  const key = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
  const ways: [Record<string, string>, string][] = [
    [{ otp: `otpauth://totp/a?secret=${key}&amp;digits=8` }, "94287082"],
    [{ otp: `key=${key}&amp;size=8&amp;step=30` }, "94287082"],
    [{ "TOTP Seed": key, "TOTP Settings": "30;8" }, "94287082"],
    [{ "TOTP Seed": key, "TOTP Settings": "30;S" }, "PV9M4"],
    [{ "TimeOtp-Secret-Base32": key }, "287082"],
    [{ "TimeOtp-Secret-Base64": btoa("12345678901234567890") }, "287082"],
    [{ "TimeOtp-Secret-Hex": "31323334353637383930".repeat(2) }, "287082"],
    [
      {
        "TimeOtp-Secret": "12345678901234567890123456789012",
        "TimeOtp-Algorithm": "HMAC-SHA-256",
        "TimeOtp-Length": "8",
      },
      "46119246",
    ],
  ];
  for (const [strings, code] of ways) {
    const { entries } = await read(keePassFile(keePassEntry(strings)));
    assert.equal(oneTimeCode(entries[0].fields.otp, { at: 59 }).code, code);
  }
});

Deno.test("a missing attachment, references and a group's notes are reported", async () => {
  const entry = keePassEntry(
    { Title: "a", Password: "{REF:P@I:00}" },
    "<Binary><Key>id.pdf</Key></Binary>",
  );
  const { warnings } = await read(
    keePassFile(`<Group><Name>G</Name><Notes>n</Notes>${entry}</Group>`),
  );
  assert.match(warnings.join("\n"), /G\/a: the file id\.pdf.*\nG\/a: a \{REF.*\nG: the notes/);
});

Deno.test("a long value arrives whole, wherever the parser's pieces end", async () => {
  const file = keePassFile(keePassEntry({ Title: "a", Notes: "🔑&amp;\r\n".repeat(40_000) }));
  assert.equal((await entriesOf(file)).a.notes, "🔑&\n".repeat(40_000));
});

Deno.test("XML in the encoding that it declares is read without a guess", async () => {
  const text = keePassFile(keePassEntry({ Title: "\xe4\xe0" })).replace("utf-8", "windows-1251");
  const { entries, warnings } = await read(Uint8Array.from(text, (char) => char.charCodeAt(0)));
  assert.deepEqual([entries[0].name, warnings], ["да", []]);
});

Deno.test("broken, encrypted or foreign XML is refused without being quoted", async () => {
  const file = keePassFile(keePassEntry({ Title: "a", Password: "SECRET" }));
  await refused(
    file.replace("</Root></KeePassFile>", ""),
    /line 3: the XML is broken or cut short/,
  );
  await refused(file.replace("SECRET", "a<SECRET"), /line 3: the XML is broken/);
  await refused(file.replace("SECRET", "&constructor;"), /the XML is broken/);
  await refused(
    file.replace("<Value>SECRET", '<Value Protected="True">SECRET'),
    /line 3: .* encrypted/,
  );
  await refused("<pwlist><password>SECRET</password></pwlist>", /not from KeePass 2/);
});

Deno.test("entities that a file declares are never expanded", async () => {
  const file = keePassFile(keePassEntry({ Title: "&a;" }));
  await refused(
    file.replace("?>", '?><!DOCTYPE KeePassFile [<!ENTITY a "x">]>'),
    /the XML is broken/,
  );
});

Deno.test("a KeeOtp key is read in its encoding, and gives no code with an unknown setting", async () => {
  const file = (otp: string) => keePassFile(keePassEntry({ Title: "a", otp }));
  const hex = await entriesOf(file("key=736563726574736563726574&amp;encoding=Hex"));
  assert.equal(oneTimeCode(hex.a.otp, { at: 1_700_000_000 }).code, "948669");
  for (const otp of ["key=ABCD&amp;drift=5", "key=ABCD&amp;type=Hotp&amp;counter=7"]) {
    const { entries, warnings } = await read(file(otp));
    assert.match(entries[0].fields.otp, /ABCD/);
    assert.throws(() => oneTimeCode(entries[0].fields.otp), { name: "OtpError" });
    assert.match(warnings.join(), /^a: .* it is kept, but tuck makes no code from it$/);
  }
});

Deno.test("the recycle bin is told by its id, and comes in as removed entries, once", async () => {
  const group = (id: string, title: string) =>
    `<Group><UUID>${id}</UUID><Name>Papierkorb</Name>${keePassEntry({ Title: title })}</Group>`;
  const file = keePassFile(group("Ymlu", "old") + group("b3du", "kept"))
    .replace("<Meta/>", "<Meta><RecycleBinUUID>Ymlu</RecycleBinUUID></Meta>");
  const entries = await imported(file, await imported(file));
  assert.deepEqual([entries.names(), entries.removedNames()], [["Papierkorb/kept"], ["old"]]);
  assert.equal(entries.restore("old"), "old");
});
