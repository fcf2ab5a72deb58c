import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { oneTimeCode, OtpError } from "../../lib/secrets/mod.ts";
import { missing } from "../support/programs.ts";
import { fc, runs } from "../support/property.ts";

/** "1234567890" in base32. The keys of RFC 6238 repeat it to 20, 32 and 64 bytes. */
const TEN = "GEZDGNBVGY3TQOJQ";
const KEY = TEN.repeat(2);
const KEYS = { SHA1: KEY, SHA256: `${TEN.repeat(3)}GEZA====`, SHA512: `${TEN.repeat(6)}GEZDGNA=` };

Deno.test("the codes are those of RFC 6238's table", () => {
  const table: [number, ...string[]][] = [
    [59, "94287082", "46119246", "90693936"],
    [1111111109, "07081804", "68084774", "25091201"],
    [1111111111, "14050471", "67062674", "99943326"],
    [1234567890, "89005924", "91819424", "93441116"],
    [2000000000, "69279037", "90698825", "38618901"],
    [20000000000, "65353130", "77737706", "47863826"],
  ];
  for (const [at, ...codes] of table) {
    const uris = Object.entries(KEYS).map(([hash, key]) =>
      `otpauth://totp/a?secret=${key}&digits=8&algorithm=${hash}`
    );
    assert.deepEqual(uris.map((uri) => oneTimeCode(uri, { at }).code), codes);
  }
});

Deno.test("the codes are those of oathtool", { ignore: missing("oathtool") }, async () => {
  const key = fc.stringMatching(/^([A-Z2-7]{8}){1,5}$/);
  const settings = [
    fc.constantFrom(...Object.keys(KEYS)),
    fc.integer({ min: 6, max: 8 }),
    fc.integer({ min: 1, max: 90 }),
  ] as const;
  await fc.assert(
    fc.asyncProperty(key, fc.nat(), ...settings, async (key, at, hash, digits, period) => {
      const args = [`--totp=${hash}`, "-b", `-d${digits}`, `-s${period}s`, `-N@${at}`, key];
      const { stdout } = await new Deno.Command("oathtool", { args }).output();
      const uri =
        `otpauth://totp/a?secret=${key}&algorithm=${hash}&digits=${digits}&period=${period}`;
      assert.equal(`${oneTimeCode(uri, { at }).code}\n`, new TextDecoder().decode(stdout));
    }),
    runs(30),
  );
});

Deno.test("a secret gives the same code however it is written", () => {
  const grouped = KEY.toLowerCase().replace(/..../g, "$& ");
  for (
    const secret of [
      KEY,
      grouped,
      grouped.replaceAll(" ", "-"),
      `\t${KEY}==\n`,
      `OTPAUTH://TOTP/Who? #1 100%:ada?issuer=a&Secret=${encodeURIComponent(grouped)}&digits=`,
      `otpauth://totp?secret=${KEY}&algorithm=sha-1`,
    ]
  ) {
    assert.deepEqual(oneTimeCode(secret, { at: 59.9 }), {
      code: "287082",
      secondsLeft: 1,
      period: 30,
    });
  }
});

Deno.test("a Steam secret gives Steam's five characters", () => {
  for (let step = 0; step < 50; step++) {
    const digest = createHmac("sha1", "12345678901234567890").update(
      Uint8Array.of(0, 0, 0, 0, 0, 0, 0, step),
    ).digest();
    const base26 = (digest.readUInt32BE(digest[19] & 15) & 0x7fffffff).toString(26).padStart(
      5,
      "0",
    );
    const code = [...base26].reverse().slice(0, 5).map((digit) =>
      "23456789BCDFGHJKMNPQRTVWXY"[parseInt(digit, 26)]
    ).join("");
    for (
      const uri of [
        `steam://${KEY}`,
        `otpauth://steam/a?secret=${KEY}`,
        `otpauth://totp/a?secret=${KEY}&digits=5&encoder=steam`,
      ]
    ) {
      assert.equal(oneTimeCode(uri, { at: step * 30 }).code, code);
    }
  }
});

Deno.test("what is no time-based secret is refused without being quoted", () => {
  const uri = "otpauth://totp/a?secret=SECRET";
  for (
    const secret of [
      "",
      "SECRET1",
      "otpauth://totp/SECRET",
      "https://SECRET",
      uri.replace("totp/", "hotp/"),
      `${uri}&digits=0`,
      `${uri}&digits=11`,
      `${uri}&period=0`,
      `${uri}&period=x`,
      `${uri}&algorithm=MD5`,
    ]
  ) {
    assert.throws(
      () => oneTimeCode(secret),
      (error) => error instanceof OtpError && !Deno.inspect(error).includes("SECRET"),
    );
  }
  assert.throws(() => oneTimeCode(KEY, { at: -1 }), OtpError);
});

Deno.test("Steam is known by its issuer", () => {
  const uri = "otpauth://totp/Steam:ada?secret=JBSWY3DPEHPK3PXP&issuer=Steam";
  assert.equal(oneTimeCode(uri, { at: 1_700_000_000 }).code, "2KM2P");
});

Deno.test("a parameter that bears on the code is followed or refused", () => {
  const code = (query: string) => oneTimeCode(`otpauth://totp/a?${query}`, { at: 59 }).code;
  const secret = "secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
  assert.equal(code(`${secret}&amp;Digits=8&image=x`), "94287082");
  assert.equal(code(`${secret}&size=8&step=30`), "94287082");
  assert.equal(code(`secret=${"31323334353637383930".repeat(2)}&encoding=hex`), "287082");
  for (
    const more of ["t0=5", "pin=1", "encoder=x", "algorithm=MD5", "digits=6&size=8", "type=hotp"]
  ) {
    assert.throws(() => code(`${secret}&${more}`), { name: "OtpError" }, more);
  }
});
