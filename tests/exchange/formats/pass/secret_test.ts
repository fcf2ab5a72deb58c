import assert from "node:assert/strict";
import { readSecret } from "../../../../lib/exchange/formats/pass/secret.ts";
import { utf8 } from "../../fixtures.ts";

const secretOf = (...lines: string[]) => readSecret(utf8(`${lines.join("\n")}\n`), "name", "place");

Deno.test("every label and kind of line in a pass secret", async () => {
  const secret = await secretOf(
    "first line",
    ...["login: a", "user:b", "Username:  c", "user name: d", "password:  e"],
    ...["url: f", "uri: g", "website: h", "site: i", "link: j"],
    ...["otp: k", "totp: l", "otpauth: //m", "otpauth://n"],
    ...["block: |", "  o", "  p", "PIN: q", "PIN:r", "empty:", "x9$Tz!: s"],
    ...["-----BEGIN KEY-----", "Comment: t", "-----END KEY-----"],
    ...["---", "quoted: 'u #1'", "list:", "- v", "- w", "tight:x"],
  );
  assert.deepEqual(secret, {
    fields: {
      password: "first line",
      ...{ username: "a", username2: "b", username3: "c", username4: "d", password2: " e" },
      ...{ url: "f", url2: "g", url3: "h", url4: "i", url5: "j" },
      ...{ otp: "k", otp2: "l", otp3: "otpauth://m", otp4: "otpauth://n" },
      ...{ block: "o\np", PIN: "q", quoted: "u #1", list: "- v\n- w" },
      notes:
        "PIN:r\nempty:\nx9$Tz!: s\n-----BEGIN KEY-----\nComment: t\n-----END KEY-----\ntight:x",
    },
    warnings: [],
  });
});

Deno.test("a YAML block of several lines keeps each of them", async () => {
  const { fields } = await secretOf("pw", "codes: |-", "  one", "  two", "  three");
  assert.deepEqual(fields, { password: "pw", codes: "one\ntwo\nthree" });
});
