// What people type who come from another manager, or who slip.

import assert from "node:assert/strict";
import { TuckError } from "../../lib/base/mod.ts";
import { parseArguments } from "../../lib/cli/arguments.ts";
import { help } from "../../lib/cli/help.ts";
import { COMMANDS } from "../../lib/cli/table.ts";
import { EntryTable } from "../../lib/entries/mod.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

function hintOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof TuckError) return error.hint ?? "";
  }
  assert.fail("it was not refused");
}

Deno.test("another manager's command is answered with tuck's own", () => {
  const hints = {
    "insert -m mail": /tuck add NAME/,
    "generate mail 20": /tuck add NAME --generate/,
    "list": /tuck ls/,
    "init ABCD": /nothing to set up/,
    "git push": /tuck sync/,
    "grep ada": /tuck find/,
    "show -c mail": /--clip goes with .*`tuck get`/,
    "get My Big Bank": /"-" for each space/,
    "unlock --global 8h": /--for DURATION/,
    "unlock -g": /--global/,
    "pick -c": /already copies/,
    "pick --detach": /already copies/,
    "get --ask work/db": /takes the next word/,
  };
  for (const [line, hint] of Object.entries(hints)) {
    assert.match(hintOf(() => parseArguments(line.split(" "))), hint);
  }
});

Deno.test("-c, -u and -g are --clip, --username and --generate", () => {
  assert.deepEqual(parseArguments(["get", "-c", "a"]).flags, { clip: true });
  for (const words of [["-g", "-u", "ada"], ["-gu", "ada"], ["-guada"]]) {
    const { args, flags } = parseArguments(["add", ...words, "a"]);
    assert.deepEqual([args, flags], [["a"], { generate: true, username: "ada" }]);
  }
});

Deno.test("tuck --help names every command on one 80x24 screen, with a row for the prompt", () => {
  const text = help(undefined);
  assert.ok(text.trimEnd().split("\n").length <= 22, text);
  for (const name of COMMANDS.keys()) assert.match(text, new RegExp(` ${name}\\s`));
});

Deno.test("a name typed with its spaces gets the right suggestion", () => {
  const entries = new EntryTable();
  for (const name of ["Home-Office/My-Big-Old-Bank", "My-Car", "mail"]) entries.add(name, {});
  for (const typed of ["my big old bank", "Home Office / My Big Old Bank", "Big Old"]) {
    assert.equal(
      hintOf(() => entries.require(typed)),
      'did you mean "Home-Office/My-Big-Old-Bank"?',
    );
  }
  assert.match(hintOf(() => entries.require("My")), /My-Big-Old-Bank" or "My-Car"/);
});

Deno.test("set says that a field is new, and names the one that was likely meant", async () => {
  using box = await Sandbox.with("mail hunter2");
  const set = async (field: string) => (await box.tuck(["set", "mail", field, "-g"])).stderr;
  assert.match(await set("pasword"), /"pasword" is a new field.*did you mean "password"\?/);
  assert.equal(await set("pin"), 'tuck: set the new field "pin" of "mail"\n');
  assert.equal(await set("pin"), 'tuck: set the field "pin" of "mail"\n');
});

Deno.test("get --earlier follows the numbers of history, where no field forges a row", async () => {
  using box = await Sandbox.with("mail first");
  await (await box.open()).update((entries) => {
    entries.set("mail", { password: "second", "a\n9  forged": "x" });
    entries.remove("mail");
  });
  assert.match(await box.ok(["history", "mail"]), /^1 .*removed\n2 .*a␊9 {2}forged added\n$/);
  assert.equal(await box.ok(["get", "mail", "--earlier", "1"]), "second\n");
  assert.equal(await box.ok(["get", "mail", "password", "--earlier=2"]), "first\n");
  const { code, stderr } = await box.tuck(["get", "mail", "--earlier", "3"]);
  assert.equal(code, 4);
  assert.match(stderr, /runs from 1 to 2/);
});

Deno.test("another manager's file given as the vault points to import", async () => {
  using box = new Sandbox();
  box.file("db.kdbx", Uint8Array.fromHex("03d9a29a67fb4bb500000400"));
  box.file("export.csv", "name,password\n");
  for (const file of ["db.kdbx", "export.csv"]) {
    assert.match((await box.tuck(["ls", "--vault", file])).stderr, /hint: .*`tuck import FILE`/);
  }
});

Deno.test("when Deno refuses a program for LD_LIBRARY_PATH, its reason is shown", async () => {
  using box = await Sandbox.with("mail hunter2");
  const { stderr } = await box.tuck(["sync", "remote.git"], {
    permissions: ["-RWE", "--allow-run=git"],
    env: { LD_LIBRARY_PATH: box.folder },
  });
  assert.match(stderr, /LD_LIBRARY_PATH/);
  assert.doesNotMatch(stderr, /-RWE/);
});

Deno.test("a weak new passphrase is taken, with a warning on a terminal alone", async () => {
  for (const [passphrase, weak] of [["password1", true], ["vk3Qz8 wT1xy 0pLm", false]] as const) {
    using box = new Sandbox();
    await using tuck = await box.terminal(["add", "a", "-g", "--work-factor=2"]);
    for (const prompt of ["Password: ", "Repeat: "]) {
      await tuck.expect(prompt);
      await tuck.sendLine(passphrase);
    }
    await tuck.expect('added "a"');
    assert.equal(/passphrase is weak/.test(tuck.output()), weak);
  }
  using box = await Sandbox.with("a 1");
  const { code, stderr } = await box.tuck(["passwd", "--work-factor=2"], {
    stdin: `${PASSPHRASE}\npassword1\n`,
  });
  assert.equal(code, 0);
  assert.doesNotMatch(stderr, /weak/);
});

Deno.test("a command's help stands alone, and gives the common flags one line", () => {
  assert.match(help("lock"), /^Usage: tuck lock.*\n\n.*unlock of the vault/);
  for (const name of COMMANDS.keys()) {
    assert.doesNotMatch(help(name), /\bas for\b|\bthat,/, name);
    assert.match(help(name), /\n\nCommon flags: --vault -i -R --passphrase-file.*\n$/);
  }
});

Deno.test("a stray argument gets the flag that was meant, and set refuses a field without a name", async () => {
  assert.match(hintOf(() => parseArguments(["gen", "20"]))!, /--length N/);
  assert.match(hintOf(() => parseArguments(["inject", "in", "out"]))!, /-o FILE/);
  using box = await Sandbox.with("a 1");
  const before = box.bytes();
  const { code, stderr } = await box.tuck(["set", "a", ""], { stdin: `${PASSPHRASE}\nvalue\n` });
  assert.deepEqual([code, box.bytes()], [2, before]);
  assert.match(stderr, /the field's name is empty/);
});

Deno.test("a slip is refused, with a hint that leads somewhere", async () => {
  assert.match(help("run"), /^Usage: tuck run \[FLAGS\] -- COMMAND…\n/);
  using box = await Sandbox.with("a 1");
  const slips: [string, number, RegExp, Record<string, string>?][] = [
    ["get a --ask never", 3, /`tuck unlock --global` first/],
    ["unlock --global --ask never", 3, /or TUCK_ASK\n$/],
    ["unlock --global --ask auto", 1, /--passphrase-file FILE\n$/],
    ["get a", 2, /TUCK_UNLOCK takes a duration with a unit/, { TUCK_UNLOCK: "1" }],
    ["find zebra", 4, /--notes/],
    ["get https://example.org", 4, /`tuck find`, `tuck show` and `tuck copy`/],
  ];
  for (const [line, code, hint, env] of slips) {
    const result = await box.tuck(line.split(" "), { env, permissions: ["-RWE", "--allow-run"] });
    assert.match(result.stderr, hint);
    assert.equal(result.code, code, line);
  }
  const { code, stderr } = await box.tuck(["inject", "-i", "t.in", "-o", "out"], { stdin: "" });
  assert.match(stderr, /stdin is empty.*\n.*tuck inject TEMPLATE/);
  assert.equal(code, 2);
  assert.throws(() => Deno.statSync(box.path("out")), Deno.errors.NotFound);
});
