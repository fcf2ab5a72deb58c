// A mistake gets one line, a hint and its exit code, and the vault stays as it was.

import assert from "node:assert/strict";
import { parseArguments } from "../../lib/cli/arguments.ts";
import { help } from "../../lib/cli/help.ts";
import { COMMANDS } from "../../lib/cli/table.ts";
import { explain } from "../../lib/context/explain.ts";
import { UsageError } from "../../lib/context/flags.ts";
import { headerOf } from "../support/age.ts";
import { PASSPHRASE, type RunOptions, Sandbox } from "../support/cli.ts";
import { decode, encode } from "../support/feeding.ts";

async function refused(
  box: Sandbox,
  args: string[],
  code: number,
  says: RegExp,
  options?: RunOptions,
) {
  const before = box.bytes();
  const result = await box.tuck(args, options);
  assert.deepEqual([result.code, result.stdout], [code, ""], result.stderr);
  assert.match(result.stderr, says);
  assert.match(result.stderr, /^tuck: .*\n(tuck: hint: .*\n)?$/);
  assert.doesNotMatch(result.stderr, /hunter2|horse/);
  assert.deepEqual(box.bytes(), before);
}

const endless = (text: string) =>
  new ReadableStream({ pull: (c) => c.enqueue(encode(text.repeat(65_536))) });

Deno.test("wrong answers and unknown names", async () => {
  using box = await Sandbox.with("gmail hunter2");
  await refused(box, ["add", "x"], 3, /wrong passphrase.*\n.*hint/, {
    stdin: "wrong horse\nhunter2\n",
  });
  await refused(box, ["ls"], 1, /the passphrase is empty/, { stdin: "\n" });
  await refused(box, ["add", "x"], 1, /no answer to "Secret"/);
  await refused(box, ["add", "gmail"], 1, /already an entry named "gmail"/);
  await refused(box, ["add", "x hunter2"], 1, /whitespace/);
  await refused(box, ["get", "gmial"], 4, /no entry named "gmial"\n.*did you mean "gmail"\?/);
  await refused(box, ["get", "gmail", "constructor"], 4, /no field "constructor"\n.*: password/);
  await refused(box, ["set", "gmai"], 4, /no entry named/);
  await refused(box, ["--add"], 1, /records/, { stdin: `${PASSPHRASE}\nx tuck1:hunter2\n` });
  await refused(box, ["set", "gmail", "--stdin"], 1, /no terminal.*\n.*--passphrase-file/, {
    stdin: "hunter2",
  });
  await refused(box, ["set", "gmail", "--stdin"], 1, /stdin is empty/, { stdin: "" });
  await refused(
    box,
    ["add", "x", "hunter2"],
    2,
    /too many arguments\n.*never given as an argument/,
  );
});

Deno.test("a missing permission is named with its flag", async () => {
  using box = await Sandbox.with("gmail hunter2");
  await refused(box, ["ls"], 1, /read access.*\n.*--allow-read/, { permissions: ["-E"] });
  await refused(box, ["ls"], 1, /env access.*\n.*--allow-env/, { permissions: ["-R"] });
  await refused(box, ["rm", "gmail"], 1, /write access.*\n.*--allow-write/, {
    permissions: ["-RE"],
  });
  await refused(box, ["sync", "remote.git"], 1, /run access.*\n.*--allow-run/);
});

Deno.test("a vault that is cut short, altered, emptied or not age gives no output and is not overwritten", async () => {
  // Several payload chunks, so that the first would decrypt before the damage shows.
  using box = await Sandbox.with("gmail hunter2", `big ${"x".repeat(200_000)}`);
  const text = decode(box.bytes());
  const binary = Uint8Array.fromBase64(text.replace(/-----.*-----/g, ""));
  const damaged: [string | Uint8Array, RegExp][] = [
    [text.slice(0, -500), /cut short/],
    [binary.slice(0, headerOf(box.bytes()).length + 49 + 16 + 2 * 65_552), /cut short or altered/],
    [binary.with(-20, binary.at(-20)! ^ 1), /altered/],
    ["", /is empty/],
    ["amazon hunter2\n", /not an age file/],
    [`\uFEFF${text}`, /byte-order mark/],
  ];
  for (const [content, says] of damaged) {
    box.file("data/vault.age", content);
    await refused(box, ["get", "gmail"], 1, says);
    await refused(box, ["add", "x", "--generate"], 1, says);
  }
});

Deno.test("input past a limit is refused by that limit's name, endless input too", async () => {
  using box = await Sandbox.with("gmail hunter2");
  await refused(box, ["ls"], 1, /limit of 4,096/, { stdin: endless("x") });
  await refused(
    box,
    ["ls", "--passphrase-file", box.file("long", "x".repeat(4097))],
    1,
    /limit of 4,096/,
  );
  await refused(box, ["ls", "--passphrase-file", "/dev/zero"], 1, /limit/);
  await refused(box, ["add", "x"], 1, /limit of 4,096/, {
    stdin: `${PASSPHRASE}\n${"x".repeat(4097)}`,
  });
  await refused(box, ["add", "x".repeat(513)], 1, /limit of 512/);
  await refused(box, ["add", "x", "--stdin"], 1, /limit of 1 MiB/, { stdin: endless("x\n") });
  await refused(box, ["passwd", "--work-factor", "23"], 2, /limit of 22/);
  await refused(box, ["merge", "/dev/zero"], 1, /limit of 256 MiB/);
  Deno.truncateSync(box.file("huge", ""), 2 ** 28 + 1);
  await refused(box, ["ls", "--vault", "huge"], 1, /limit of 256 MiB/);
  const costly = headerOf(box.bytes()).replace(/ 4\n/, " 23\n");
  await refused(
    box,
    ["ls", "--vault", box.file("costly", `${costly}\n--- ${"A".repeat(43)}\n`)],
    1,
    /limit of 22/,
  );
});

Deno.test("wrong usage never repeats a stray word or value", () => {
  const lines = [
    "hunter2",
    "get",
    "get a b hunter2",
    "ls --clip",
    "ls --json=hunter2",
    "ls --vault",
    "add a --url --stdin",
    "add a --password=hunter2",
    "--vault a --vault b",
  ];
  for (const line of lines) {
    assert.throws(
      () => parseArguments(line.split(" ")),
      (error) =>
        error instanceof UsageError && error.hint !== undefined &&
        !(error.message + error.hint).includes("hunter2"),
      line,
    );
  }
});

Deno.test("flags go before or after the command, and -- ends them", () => {
  const { name, args, flags } = parseArguments([
    "--vault",
    "get",
    "-ikey",
    "get",
    "--clip",
    "--",
    "-x",
  ]);
  assert.deepEqual([name, args, flags], ["get", ["-x"], {
    vault: "get",
    identity: ["key"],
    clip: true,
  }]);
});

Deno.test("every command has help that names its flags and fits 80 columns", async () => {
  for (const [name, { flags }] of COMMANDS) {
    assert.ok(parseArguments([name, "--help"]).flags.help);
    for (const flag of flags) assert.ok(help(name).includes(`--${flag}`));
    assert.doesNotMatch(help(name) + help(undefined), /^.{81}/m);
  }
  using box = new Sandbox();
  assert.equal(await box.ok(["get", "--help"], { permissions: [] }), help("get"));
});

Deno.test("an unforeseen error is reported without its message, which may quote a secret", () => {
  const { message, hint } = explain(new SyntaxError('Unexpected token in "hunter2.ts:1"'));
  assert.match(
    `${message} ${hint}`,
    /^unexpected SyntaxError at errors_test\.ts:\d+ this is a bug/,
  );
});
