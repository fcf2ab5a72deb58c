import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { oneTimeCode } from "../../mod.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";

/** Its code lasts a day, so that a test all but never sees it change. */
const OTP = "otpauth://totp/a?secret=JBSWY3DPEHPK3PXP&period=86400";

async function sandbox() {
  const box = await Sandbox.with("plain $& {{ tuck://db }}");
  await (await box.open()).update((entries) => {
    entries.add("db", { username: "ada", password: "hünter2", "api key": "one\ntwo", otp: OTP });
    entries.add("broken", { otp: "hunter2!" });
  });
  box.env.TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock"]))![1];
  return box;
}

Deno.test("inject fills each placeholder once, and keeps every other byte", async () => {
  using box = await sandbox();
  const stdin = '\uFEFF{"a":{{tuck://db}}}\r\n{{ .Helm }} {{\tTUCK://db?field=api%20key\n}}' +
    "{{ tuck://db?code }} {{ tuck://plain }}";
  const stdout = `\uFEFF{"a":hünter2}\r\n{{ .Helm }} one\ntwo${
    oneTimeCode(OTP).code
  } $& {{ tuck://db }}`;
  assert.deepEqual(await box.tuck(["inject"], { stdin }), { code: 0, stdout, stderr: "" });
});

Deno.test("inject -o writes a private new file, in the template's encoding", async () => {
  using box = await sandbox();
  const utf16 = (text: string) =>
    new Uint8Array(Uint16Array.from(text, (char) => char.charCodeAt(0)).buffer);
  const args = ["inject", box.file("in", utf16("\uFEFFa={{ tuck://db }}")), "-o", "out"];
  assert.equal(await box.ok(args), "");
  assert.deepEqual(Deno.readFileSync(box.path("out")), utf16("\uFEFFa=hünter2"));
  assert.equal(Deno.statSync(box.path("out")).mode! & 0o777, 0o600);
  assert.match((await box.tuck(args)).stderr, /out already exists/);
});

Deno.test("if one placeholder fails, inject writes nothing and names the line", async () => {
  using box = await sandbox();
  const cases: [string | Uint8Array, number, RegExp][] = [
    [
      "{{tuck://db}}\n{{tuck://bd}}\r\n{{tuck://db?field=x}}",
      4,
      /line 2: no entry.*unresolved: line 3/,
    ],
    ["{{tuck://db}}\n{{ tuck://db }", 4, /line 2: the reference is not followed by }}/],
    ["{{ tuck://my hunter2 }}", 4, /line 1: the reference is not followed/],
    ["{{ tuck:/db }}", 4, /line 1: the reference is malformed/],
    ["{{ tuck://plain?code }}", 4, /line 1: "plain" has no field "otp"/],
    ["{{ tuck://broken?code }}", 4, /line 1: "broken" gives no code/],
    [new Uint8Array([0xe9, 0x20]), 1, /not UTF-8/],
    ["{\0{\0", 1, /not UTF-8/],
  ];
  for (const [stdin, code, said] of cases) {
    const result = await box.tuck(["inject", "-o", "out"], { stdin });
    assert.deepEqual([result.code, result.stdout, existsSync(box.path("out"))], [code, "", false]);
    assert.match(result.stderr, said);
    assert.doesNotMatch(result.stderr, /h.nter2/);
  }
});

Deno.test("a reference outside braces stays, with a warning, and needs no vault", async () => {
  using box = new Sandbox();
  const stdin = 'a\nb={{ "tuck://db" }}\nc=tuck://db\n';
  const stderr =
    "tuck: warning: line 2 and 1 more: a tuck:// that is not alone in {{ }} stays as it is\n";
  assert.deepEqual(await box.tuck(["inject"], { stdin }), { code: 0, stdout: stdin, stderr });
});

Deno.test("with the template on stdin, inject asks for the passphrase on the terminal", async () => {
  using box = await Sandbox.with("db hunter2");
  await using shell = await box.spawn(["sh", "-c", "echo '<{{ tuck://db }}>' | tuck inject >out"]);
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expectExit(0);
  assert.equal(Deno.readTextFileSync(box.path("out")), "<hunter2>\n");
});

Deno.test("run takes ?code too", async () => {
  using box = await sandbox();
  const options = { env: { CODE: "tuck://db?code" }, permissions: [...PERMISSIONS, "--allow-run"] };
  const stdout = await box.ok(["run", "--no-mask", "printenv", "CODE"], options);
  assert.equal(stdout, `${oneTimeCode(OTP).code}\n`);
});
