import assert from "node:assert/strict";
import { readSecret } from "../../../lib/exchange/formats/pass/secret.ts";
import { PASSPHRASE, run, Sandbox } from "../../support/cli.ts";
import { keyPair } from "../../support/age.ts";
import { missing } from "../../support/programs.ts";
import { utf8 } from "../fixtures.ts";

const secretOf = (text: string) => readSecret(utf8(text), "name", "place");

const FORMS: [string, string, object][] = [
  ["gopass's MIME", "GOPASS-SECRET-1.0\nPassword: real-pw\nUsername: ada\n\nsee: below\n", {
    password: "real-pw",
    username: "ada",
    notes: "see: below",
  }],
  [
    "gopass's YAML",
    'pw\n---\ncodes: |\n  one: 1\n  two\nlogin: "a: b"\npin: 007\nkey: a #1\nlist:\n- x\n',
    {
      password: "pw",
      codes: "one: 1\ntwo",
      username: "a: b",
      pin: "007",
      key: "a #1",
      list: "- x",
    },
  ],
  [
    "lines whose labels may be secrets",
    "pw\nold one was Tr0ub4dor: do not use\nS3cr3tKey: guest\nhunter2: x\nit was swordfish: y\n" +
    "xKqPzW: z\napiKey: k\nSecurity question 1: q\n2FA: on\nurl2: u\nContraseña vieja: c\n",
    {
      password: "pw",
      apiKey: "k",
      "Security question 1": "q",
      "2FA": "on",
      url2: "u",
      "Contraseña vieja": "c",
      notes: "old one was Tr0ub4dor: do not use\nS3cr3tKey: guest\nhunter2: x\n" +
        "it was swordfish: y\nxKqPzW: z",
    },
  ],
  ["YAML alone", "---\npassword: 'it''s'\n", { password: "it's" }],
  ["gopass's URI", "pw\notpauth: //totp/a?secret=AB\n", {
    password: "pw",
    otp: "otpauth://totp/a?secret=AB",
  }],
  ["pago's TOML", '# TOML\ndefault = "token"\ntoken = "t"\nuser = "ada"\nids = [1, 2]\n', {
    password: "t",
    token: "t",
    username: "ada",
    ids: "[ 1, 2 ]",
  }],
];

for (const [form, text, fields] of FORMS) {
  Deno.test(`a secret in ${form} is read`, async () => {
    assert.deepEqual((await secretOf(text)).fields, fields);
  });
}

Deno.test("gopass's binary secret is a file, and its reference is reported", async () => {
  const headers =
    'Content-Disposition: attachment; filename="id.png"\nContent-Transfer-Encoding: Base64\n';
  assert.deepEqual((await secretOf(`\n${headers}AP8=\n`)).files, [{
    name: "id.png",
    base64: "AP8=",
  }]);
  assert.match((await secretOf("gopass://web/mail\n")).warnings!.join(), /kept as text/);
});

Deno.test("a store of age files opens with --key-file, and with no other key", {
  ignore: missing("age"),
}, async () => {
  using box = await Sandbox.with("old pw");
  const [ours, other] = [await keyPair(), await keyPair()];
  box.file("store/.age-recipients", ours.recipient);
  for (const [name, flags] of [["mail", []], ["web/shop", ["-a"]]] as const) {
    const path = box.file(`store/${name}.age`, "");
    await run(["age", "-r", ours.recipient, ...flags, "-o", path], { stdin: "pw\nlogin: ada\n" });
  }
  const withKey = ({ identity }: typeof ours) =>
    box.tuck(["import", "store", "--key-file", box.file("key", identity)]);
  assert.match((await box.tuck(["import", "store"])).stderr, /hint: .*--key-file/);
  assert.equal((await withKey(other)).code, 3);
  assert.equal((await withKey(ours)).stderr, "tuck: age store: 2 added (0 renamed), 0 skipped\n");
  assert.deepEqual((await box.open()).get("web/shop")?.fields, { password: "pw", username: "ada" });
});

Deno.test("a name in a store that is not UTF-8 is reported as such", {
  // Other systems do not let such a name be made.
  ignore: Deno.build.os !== "linux",
}, async () => {
  using box = await Sandbox.with("old pw");
  box.file("pf", PASSPHRASE);
  box.file("key", (await keyPair()).identity);
  for (const [make, name] of [["touch", "caf\ufffd.age"], ["mkdir", "caf\ufffd"]]) {
    const path = `${make}/${name.replace("\ufffd", "\\351")}`;
    const script = `mkdir ${make} && ${make} "$(printf '${path}')"`;
    assert.deepEqual(
      await box.shell(`${script} && tuck import ${make} --key-file key --passphrase-file pf`),
      {
        code: 1,
        stdout: "",
        stderr: `tuck: ${make}, ${name}: its name is not UTF-8\n` +
          "tuck: hint: nothing was imported; rename it\n",
      },
    );
  }
});
