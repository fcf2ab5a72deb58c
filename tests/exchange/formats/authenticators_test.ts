import assert from "node:assert/strict";
import { oneTimeCode } from "../../../lib/secrets/mod.ts";
import { aegisEncrypted, migrationUri, protobuf } from "../containers.ts";
import { entriesOf, read, refused, wholeImport } from "../fixtures.ts";
import { AEGIS, OTP_KEY } from "../samples.ts";

const code = (secret: string) => oneTimeCode(secret, { at: 59 }).code;

Deno.test("Aegis gives the right codes, and keeps the kinds that tuck makes none for", async () => {
  const file = { version: 1, header: { slots: null, params: null }, db: AEGIS };
  const entries = await entriesOf(file);
  assert.equal(entries["Work/a"].username, "ada");
  assert.deepEqual([code(entries["Work/a"].otp), code(entries.games.otp)], ["94287082", "PV9M4"]);
  assert.match(entries.counted.otp, /^otpauth:\/\/hotp\/.*counter=0/);
  assert.match(entries.other.otp, /pin=1234/);
  assert.match(
    (await read(file)).warnings.join("\n"),
    /^counted: .*HOTP.*\nother: .* no code from it$/,
  );
  await refused({ ...file, db: { ...AEGIS, version: 4 } }, /a later Aegis/);
});

Deno.test("an encrypted Aegis vault opens with its password alone", async () => {
  const file = aegisEncrypted(AEGIS, "pä");
  assert.equal(code((await entriesOf(file, { password: "pä" }))["Work/a"].otp), "94287082");
  await assert.rejects(read(file, { password: "other" }), { name: "WrongKeyError" });
  await refused({ ...file, db: `AAAA${file.db}` }, /damaged/, { password: "pä" });
});

Deno.test("a list of URIs is named by issuer, or else by account", async () => {
  const uris = [
    "otpauth://totp/Old:ada%2B1@a.example?secret=ABCD&issuer=My+Shop",
    "otpauth://totp/Bank%3A%20bo?secret=ABCD",
    "otpauth://totp/cy?secret=ABCD",
  ];
  assert.deepEqual(await entriesOf(`# codes\r\n${uris.join("\r\n\r\n")}`), {
    "My-Shop": { username: "ada+1@a.example", otp: uris[0], title: "My Shop" },
    "Bank": { username: "bo", otp: uris[1] },
    "cy": { username: "cy", otp: uris[2] },
  });
});

Deno.test("a line that is not one URI is refused by its number", async () => {
  const good = "otpauth://totp/a?secret=ABCD";
  for (
    const line of [
      "SECRET",
      "otpauth://totp/a&secret=SECRET?x",
      `${good} ${good}`,
      good + good,
      `${good},${good}`,
    ]
  ) {
    await refused(`${good}\n${line}`, /line 2: this is not one otpauth/);
  }
});

Deno.test("every field of Google Authenticator's transfer", async () => {
  const account = (name: string, algorithm: number, digits: number, type: number) =>
    protobuf([1, "abcde"], [2, name], [3, "bank"], [4, algorithm], [5, digits], [6, type], [7, 9]);
  const cases = [
    [account("unset", 0, 0, 0), "totp/bank:unset", "SHA1&digits=6"],
    [account("a", 1, 1, 2), "totp/bank:a", "SHA1&digits=6"],
    [account("b", 2, 2, 1), "hotp/bank:b", "SHA256&digits=8&counter=9"],
    [account("old:c", 3, 1, 2), "totp/old:c", "SHA512&digits=6"],
    [account("d", 4, 1, 2), "totp/bank:d", "MD5&digits=6"],
    [account("e", 5, 3, 3), "unknown3/bank:e", "unknown5&digits=unknown3"],
  ] as const;
  for (const [account, path, settings] of cases) {
    const { format, entries } = await wholeImport(migrationUri(protobuf([1, account], [3, 1])));
    const otp = `otpauth://${path}?secret=MFRGGZDF&issuer=bank&algorithm=${settings}`;
    assert.deepEqual([format, entries], [
      "Google Authenticator",
      [{ name: "bank", fields: { username: path.split(":")[1], otp } }],
    ]);
  }
});

Deno.test("Google Authenticator's transfer is read, and a missing QR code is noticed", async () => {
  const secret = "12345678901234567890";
  const payload = protobuf(
    [1, protobuf([1, secret], [2, "ada"], [3, "a"], [4, 1], [5, 2], [6, 2])],
    [1, protobuf([1, secret], [2, "counted"], [6, 1], [7, 9])],
    [1, protobuf([1, secret], [2, "later"], [5, 3], [6, 2])],
    [2, 1],
    [3, 2],
  );
  const { entries: [timed, counted], warnings } = await read(`QR-Code:${migrationUri(payload)}\n`);
  assert.deepEqual([timed.name, timed.fields.username, code(timed.fields.otp)], [
    "a",
    "ada",
    "94287082",
  ]);
  assert.match(counted.fields.otp, new RegExp(`hotp/counted\\?secret=${OTP_KEY}.*counter=9`));
  assert.match(
    warnings.join("\n"),
    /^counted: .*\nlater: .*"digits".*\n.* 2 QR codes, and the file only 1/,
  );
  for (const cut of [4, 5]) await refused(migrationUri(payload.subarray(0, -cut)), /cut short/);
});
