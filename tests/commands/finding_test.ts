// find and show, and the look-up by words.

import assert from "node:assert/strict";
import { oneTimeCode } from "../../mod.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

const OTP = "JBSWY3DPEHPK3PXP";

async function sandbox() {
  const box = await Sandbox.with("mail hunter2-plain", "old-mail hunter2-gone", "old-mail2 x");
  await (await box.open()).update((entries) => {
    entries.remove("old-mail");
    entries.add("work/mail", {
      "pin\nurl": "hunter2-pin",
      notes: "hunter2-one\nhunter2-two",
      "file:key.bin": new Uint8Array(1536).toBase64(),
      otp: OTP,
      url: "https://corp.example",
      password: "hunter2-work",
      username: "ada",
    }, { updated: new Date("2024-05-06T07:08:09Z") });
    entries.add("銀行", { username: "Adá\nforged", url: "bank.example", password: "hunter2-bank" });
  });
  return box;
}

Deno.test("find prints one aligned row an entry, and no match is exit 4", async () => {
  using box = await sandbox();
  assert.equal(
    await box.ok(["find", "ADA", "example"]),
    "work/mail  ada         https://corp.example\n銀行       Adá␊forged  bank.example\n",
  );
  assert.deepEqual(JSON.parse(await box.ok(["find", "mail2", "--json"])), [
    { name: "old-mail2", username: null, url: null },
  ]);
  for (const word of ["hunter2", ""]) {
    const { code, stdout, stderr } = await box.tuck(["find", word]);
    assert.deepEqual([code, stdout], [4, ""]);
    assert.doesNotMatch(stderr, /hunter2/);
  }
});

Deno.test("show lists every field masked, the code, the files and the date", async () => {
  using box = await sandbox();
  const before = oneTimeCode(OTP).code;
  const { stdout, stderr } = await box.tuck(["show", "corp", "ada"]);
  assert.equal(stderr, 'tuck: found "work/mail"\n');
  const [row, code] = /(\d{6}) {2}\(for \d+ seconds?\)/.exec(stdout)!;
  assert.ok([before, oneTimeCode(OTP).code].includes(code));
  assert.deepEqual(stdout.replace(row, "CODE").split("\n"), [
    "work/mail",
    "  username  ada",
    "  password  ********",
    "  url       https://corp.example",
    "  otp       ********",
    "  notes     ********",
    "  pin␊url   ********",
    "code        CODE",
    "file        key.bin  (1.5 KiB)",
    "updated     2024-05-06 07:08",
    "",
  ]);
  const revealed = await box.ok(["show", "work/mail", "--reveal"]);
  assert.match(revealed, /password {2}hunter2-work\n.*notes {5}hunter2-one\n {12}hunter2-two\n/s);
  assert.doesNotMatch(revealed, /AAAA/);
});

Deno.test("show --json has null for a masked value, and an exact name beats the words", async () => {
  using box = await sandbox();
  const masked = JSON.parse(await box.ok(["show", "work/mail", "--json"]));
  assert.deepEqual(
    [masked.fields.username, masked.fields.password, masked.files],
    ["ada", null, [{ name: "key.bin", size: 1536 }]],
  );
  assert.deepEqual(JSON.parse(await box.ok(["show", "mail", "--json", "--reveal"])), {
    name: "mail",
    fields: { password: "hunter2-plain" },
    code: null,
    files: [],
    updated: null,
  });
});

Deno.test("a script gets exit 4 for several matches, and for a removed entry's name", async () => {
  using box = await sandbox();
  const several = await box.tuck(["show", "ada"]);
  assert.deepEqual([several.code, several.stdout], [4, ""]);
  assert.match(several.stderr, /2 entries match: "work\/mail", "銀行"/);
  const removed = await box.tuck(["show", "old-mail"]);
  assert.deepEqual([removed.code, removed.stdout], [4, ""]);
  assert.match(removed.stderr, /it was removed/);
});

Deno.test("a person picks among several matches from a list", async () => {
  using box = await sandbox();
  await using tuck = await box.terminal(["show", "ada", "--reveal"]);
  await tuck.expect("Password: ");
  await tuck.sendLine(PASSPHRASE);
  await tuck.expect("bank.example");
  await tuck.press("down");
  await tuck.press("enter");
  await tuck.expect("hunter2-bank");
  assert.equal((await tuck.expectExit()).code, 0);
});

Deno.test("a pasted URL finds the entries for its site, closest first, and no look-alike's", async () => {
  using box = new Sandbox();
  await (await box.open()).update((entries) => {
    entries.add("home", { url: "https://example.org", username: "ada" });
    entries.add("mail", { url: "https://mail.example.org", username: "bob" });
  });
  const found = async (...words: string[]) =>
    (await box.tuck(["find", ...words])).stdout.match(/^\S+/gm);
  assert.deepEqual(await found("https://example.org/login"), ["home"]);
  assert.deepEqual(await found("https://mail.example.org/?a=1"), ["mail", "home"]);
  assert.deepEqual(await found("https://mail.example.org/", "ADA"), ["home"]);
  assert.deepEqual(await found("https://exam"), ["home"]);
  assert.equal(await found("https://example.org.evil.test/login"), null);
  assert.match(await box.ok(["show", "https://mail.example.org"]), /^mail\n/);
  assert.equal((await box.tuck(["show", "https://mail.example.org/inbox"])).code, 4);
});

Deno.test("find --notes searches the notes and no other secret, and prints none", async () => {
  using box = await sandbox();
  const row = "work/mail  ada  https://corp.example\n";
  assert.equal(await box.ok(["find", "--notes", "HUNTER2-two", "ada"]), row);
  assert.equal((await box.tuck(["find", "hunter2-two"])).code, 4);
  assert.equal((await box.tuck(["find", "--notes", "hunter2-work"])).code, 4);
});

Deno.test("otp, history and edit take words on a terminal, and only a name from a script", async () => {
  using box = await sandbox();
  const unlocked = { env: { TUCK_TOKEN: /=(\w+)/.exec(await box.ok(["unlock"]))![1] } };
  const cases: [string, string | RegExp][] = [
    ["otp mai --at 0", /found "work\/mail"\s+282760/],
    ["history corp ada", '"work/mail" has no earlier version'],
    ["history old-mail", "then removed"],
    ["edit corp ada", "edit work/mail"],
  ];
  for (const [line, said] of cases) {
    await using tuck = await box.terminal(line.split(" "), unlocked);
    await tuck.expectScreen(said);
  }
  for (const [line, code] of [["otp corp", 4], ["history corp", 4], ["otp corp ada", 2]] as const) {
    assert.equal((await box.tuck(line.split(" "))).code, code, line);
  }
  await using captured = await box.spawn(["sh", "-c", "code=$(tuck otp corp)"], unlocked);
  await captured.expectExit(4);
});

Deno.test("ls --tree draws the folders, also of names with odd slashes", async () => {
  const names = [
    "work/mail",
    "Zoo",
    "work/db/test",
    "work/db/live",
    "work",
    "/top",
    "a//b",
    "work/",
  ];
  using box = await Sandbox.with(...names.map((name) => `${name} secret`));
  assert.deepEqual((await box.ok(["ls", "--tree"])).split("\n"), [
    "/",
    "└── top",
    "a/",
    "└── /",
    "    └── b",
    "work",
    "work/",
    "work/",
    "├── db/",
    "│   ├── live",
    "│   └── test",
    "└── mail",
    "Zoo",
    "",
  ]);
  assert.equal(await box.ok(["ls", "--tree", "live"]), "work/\n└── db/\n    └── live\n");
  assert.equal((await box.tuck(["ls", "--tree", "--json"])).code, 2);
});
