import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { oneTimeCode } from "../../../../lib/secrets/otp.ts";
import {
  entriesOf,
  imported,
  keePassEntry,
  keePassFile,
  passkeyWarning,
  read,
  refused,
  wholeImport,
  year,
} from "../../fixtures.ts";

Deno.test("every field of KeePass XML", async () => {
  const changedIn = (number: number) =>
    `<LastModificationTime>${year(number)}</LastModificationTime>`;
  const expiry = (expires: string) =>
    `<Expires>${expires}</Expires><ExpiryTime>${year(2030)}</ExpiryTime>`;
  const old = keePassEntry(
    { Title: "login", Password: "old-password" },
    `<Times>${changedIn(2011)}${expiry("False")}</Times>`,
  );
  const login = keePassEntry(
    {
      Title: "login",
      UserName: "ada",
      Password: "new-password",
      URL: "main-url",
      Notes: "a note",
      otp: "ABCD",
      KP2A_URL: "android-url",
      KP2A_URL_12: "twelfth-url",
      PIN: "1234",
      KPEX_PASSKEY_PRIVATE_KEY_PEM: "passkey",
    },
    `<OverrideURL>override-url</OverrideURL><Tags>red;blue</Tags>
    <Times>${changedIn(2012)}${expiry("True")}</Times>
    <Binary><Key>shared.txt</Key><Value Ref="7"/></Binary>
    <Binary><Key>inline.txt</Key><Value>${btoa("inline")}</Value></Binary>
    <History>${old}</History>`,
  );
  const file = `<KeePassFile>
    <Meta>
      <RecycleBinUUID>YmluCg==</RecycleBinUUID>
      <Binaries><Binary ID="7" Compressed="True">${
    gzipSync("shared").toBase64()
  }</Binary></Binaries>
    </Meta>
    <Root><Group><Name>Database</Name>
      <Group><Name>Work</Name><Notes>about the group</Notes>${login}</Group>
      <Group><UUID>YmluCg==</UUID><Name>Bin</Name>${keePassEntry({ Title: "trashed" })}</Group>
    </Group></Root>
  </KeePassFile>`;
  assert.deepEqual(await wholeImport(file), {
    format: "KeePass XML",
    entries: [
      {
        name: "Work/login",
        fields: {
          username: "ada",
          password: "new-password",
          url: "main-url",
          url2: "android-url",
          url3: "twelfth-url",
          url4: "override-url",
          otp: "ABCD",
          notes: "a note",
          PIN: "1234",
          KPEX_PASSKEY_PRIVATE_KEY_PEM: "passkey",
          tags: "red;blue",
          expires: year(2030),
          "file:shared.txt": btoa("shared"),
          "file:inline.txt": btoa("inline"),
        },
        updated: year(2012),
        history: [{ fields: { password: "old-password" }, updated: year(2011) }],
      },
      { name: "trashed", fields: {}, history: [], removed: true },
    ],
    warnings: [passkeyWarning("Work/login"), "Work: the notes of the group itself were left out"],
  });
});

Deno.test("every setting of a one-time secret in KeePass reaches its URI", async () => {
  const cases: [Record<string, string>, string][] = [
    [
      {
        otp:
          "key=ABCD&amp;type=Hotp&amp;size=7&amp;step=45&amp;otpHashMode=Sha256&amp;counter=3&amp;encoder=steam",
      },
      "hotp/KeePass?secret=ABCD&digits=7&period=45&algorithm=Sha256&counter=3&encoder=steam",
    ],
    [
      { otp: "key=6162636465&amp;encoding=hex&amp;size=8" },
      "totp/KeePass?secret=MFRGGZDF&digits=8",
    ],
    [
      { "TOTP Seed": "EFGH", "TOTP Settings": "60;8;SHA512" },
      "totp/KeePass?secret=EFGH&digits=8&period=60&algorithm=SHA512",
    ],
    [
      { "TOTP Seed": "IJKL", "TOTP Settings": "20;S;https://clock.example" },
      "totp/KeePass?secret=IJKL&period=20&encoder=steam",
    ],
    [
      {
        "TimeOtp-Secret-Base64": btoa("abcde"),
        "TimeOtp-Length": "7",
        "TimeOtp-Period": "15",
        "TimeOtp-Algorithm": "HMAC-SHA-256",
      },
      "totp/KeePass?secret=MFRGGZDF&digits=7&period=15&algorithm=SHA256",
    ],
    [
      { "HmacOtp-Secret": "abcde", "HmacOtp-Counter": "9" },
      "hotp/KeePass?secret=MFRGGZDF&counter=9",
    ],
  ];
  for (const [strings, uri] of cases) {
    const { entries } = await read(keePassFile(keePassEntry(strings)));
    assert.equal(entries[0].fields.otp, `otpauth://${uri}`);
  }
});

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
  assert.match(warnings.join("\n"), /G: the notes.*\nG\/a: the file id\.pdf.*\nG\/a: a \{REF/);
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

/** An entry whose id is one byte repeated, and a reference to a field of it. */
const withId = (id: number, strings: Record<string, string>, more = "") =>
  keePassEntry(strings, `<UUID>${new Uint8Array(16).fill(id).toBase64()}</UUID>${more}`);
const ref = (field: string, id: number) =>
  `{REF:${field}@I:${new Uint8Array(16).fill(id).toHex().toUpperCase()}}`;

Deno.test("a reference becomes the value that it stands for, wherever that is in the file", async () => {
  const old = `<History>${keePassEntry({ Title: "clone", Password: ref("P", 171) })}</History>`;
  const file = keePassFile(
    withId(1, { Title: "clone", UserName: ref("U", 171), Password: `${ref("P", 2)}!` }, old) +
      withId(2, { Title: `${ref("T", 171)}-2`, Password: "{ref:p@t:mail}", PIN: ref("A", 171) }) +
      withId(171, { Title: "mail", UserName: "ada", Password: "$&amp;pw" }),
  );
  assert.deepEqual((await read(file)).warnings, []);
  assert.deepEqual(await entriesOf(file), {
    clone: { username: "ada", password: "$&pw!" },
    "mail-2": { password: "$&pw", PIN: "" },
    mail: { username: "ada", password: "$&pw" },
  });
  assert.deepEqual((await imported(file)).history("clone")[0].fields, { password: "$&pw" });
});

Deno.test("a reference stays text if it loops, swells, is unclear or would unmask a secret", async () => {
  const kept: Record<string, string>[] = [
    { Password: ref("P", 1) },
    { Password: ref("N", 11) },
    { Password: "{REF:P@U:ada}" },
    { UserName: ref("P", 30) },
    { URL: ref("U", 4) },
  ];
  const swelling = Array.from(
    { length: 8 },
    (_, i) => withId(11 + i, { Notes: i < 7 ? ref("N", 12 + i).repeat(100) : "x" }),
  );
  const { entries, warnings } = await read(keePassFile(
    kept.map((strings, i) => withId(i + 1, { Title: `e${i}`, ...strings })).join("") +
      swelling.join("") + [30, 31].map((id) => withId(id, { UserName: "ada", Password: "pw" })),
  ));
  for (const [i, strings] of kept.entries()) {
    const { fields } = entries.find(({ name }) => name === `e${i}`)!;
    assert.deepEqual(Object.values(fields), Object.values(strings));
    assert.match(warnings.join("\n"), new RegExp(`^e${i}: a \\{REF`, "m"));
  }
  assert.match((await read(`Title,Password\na,${ref("P", 1)}`)).warnings.join(), /a: a \{REF/);
});
