import assert from "node:assert/strict";
import { parseArguments } from "../../lib/cli/arguments.ts";
import { Masker } from "../../lib/programs/masker.ts";
import { Sandbox } from "../support/cli.ts";

Deno.test("a secret that is taken for a flag is not repeated", () => {
  for (const word of ["-----BEGIN OPENSSH PRIVATE KEY-----\nabc", "--Xy9secret"]) {
    assert.throws(() => parseArguments(["set", "a", word]), {
      message: "an argument starts with a dash, but is no flag of `tuck set`",
    });
  }
  assert.throws(() => parseArguments(["set", "a", "--stdn"]), /has no flag --stdn$/);
});

Deno.test("a list of columns may start with a dash", () => {
  assert.deepEqual(parseArguments(["import", "f", "--columns", "-,url"]).flags, {
    columns: "-,url",
  });
});

Deno.test("a secret is masked as Python and JavaScript escape it", () => {
  const spellings = [
    "gr\\u00fcn a/b!~*",
    "gr%C3%BCn+a%2Fb%21~%2A",
    "gr%C3%BCn+a%2Fb%21%7E*",
    "gr%C3%BCn%20a/b%21~%2A",
    "gr%C3%BCn%20a/b!~*",
  ];
  const shown = new Masker(["grün a/b!~*"]).push(new TextEncoder().encode(spellings.join()));
  assert.equal(new TextDecoder().decode(shown), spellings.map(() => "********").join());
});

Deno.test("an env file's warnings name each line, and a # cannot cut a reference", async () => {
  using box = await Sandbox.with("c hunter2");
  const run = (text: string) => {
    box.file("e", text);
    const permissions = ["-RWE", "--allow-run"];
    return box.tuck(["run", "--env-file", "e", "--", "true"], { permissions });
  };
  assert.equal(
    (await run('A=a#b\nB=a#b\nE=\n"x"\nÜ=1\n')).stderr,
    "tuck: warning: e, line 5: not NAME=VALUE, so it is skipped; " +
      "a NAME has only A-Z, a-z, 0-9, _, . and -\n" +
      "tuck: warning: e, lines 1 (A), 2 (B): the value ends at #, which starts a comment; " +
      "quote it to keep the #\n",
  );
  assert.deepEqual(await run("D=tuck://c#2\n"), {
    code: 1,
    stdout: "",
    stderr: "tuck: e, line 1 (D): a # cuts the reference short\n" +
      "tuck: hint: write %23 for a # in a name, or put a space before a comment\n",
  });
});

Deno.test("the hints for Latin-1 input and for a file in the way fit", async () => {
  using box = await Sandbox.with("c hunter2");
  box.file("old", "");
  const stdin = Uint8Array.of(0xfc, 10);
  assert.match((await box.tuck(["add", "x"], { stdin })).stderr, /hint: .*iconv/);
  assert.match((await box.tuck(["inject", "-o", "old"])).stderr, /remove the old one/);
});
