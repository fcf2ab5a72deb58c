import assert from "node:assert/strict";
import { parseArguments } from "../../lib/cli/arguments.ts";
import { Masker } from "../../lib/programs/masker.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

Deno.test("a secret that is taken for a flag is not repeated", () => {
  for (const word of ["-----BEGIN OPENSSH PRIVATE KEY-----\nabc", "--Xy9secret"]) {
    assert.throws(() => parseArguments(["set", "a", word]), {
      message: "an argument starts with a dash, but is no flag of `tuck set`",
    });
  }
  assert.throws(() => parseArguments(["set", "a", "--stdn"]), /has no flag --stdn$/);
});

Deno.test("a menu's own flags get the hint to quote its command", () => {
  for (const menu of [["rofi", "-dmenu"], ["dmenu", "-i", "-l", "10"]]) {
    assert.throws(() => parseArguments(["pick", "--menu", ...menu]), {
      hint: "put a menu's whole command in quotes, as in --menu 'rofi -dmenu -i'",
    });
  }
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
      "to keep the #, put the value in a kind of quotes that it does not hold\n",
  );
  assert.match(
    (await run(`A='ab'#cd'\nB="ab'#cd"\nC="it is "#1" ok"\nD="#x" # note\n`)).stderr,
    /^tuck: warning: e, lines 1 \(A\), 3 \(C\): the value ends at #/,
  );
  assert.equal(
    (await run("U=postgres://app:{{tuck://c}}@db\nV=plain\n")).stderr,
    "tuck: warning: U: a tuck:// that is not the whole value stays as it is; " +
      "`tuck inject` fills one into other text\n",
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
  assert.deepEqual(await box.tuck(["inject", "old", "-o", "./old"]), {
    code: 1,
    stdout: "",
    stderr: "tuck: ./old is the template itself\ntuck: hint: name a new file with -o\n",
  });
});

Deno.test("a key file on stdin is not cut to its first line", async () => {
  using box = await Sandbox.with("c hunter2");
  const before = box.bytes();
  const stdin = `${PASSPHRASE}\n-----BEGIN OPENSSH PRIVATE KEY-----\nb3Blbg\n`;
  for (const args of [["add", "d"], ["set", "c", "key"]]) {
    assert.deepEqual(await box.tuck(args, { stdin }), {
      code: 1,
      stdout: "",
      stderr: "tuck: that is only the first line of a key or a certificate; nothing was saved\n" +
        "tuck: hint: with --stdin, all of stdin is the value\n",
    });
  }
  assert.deepEqual(box.bytes(), before);
});

Deno.test("`set NAME password=SECRET` makes no field of that name, and repeats no secret", async () => {
  using box = await Sandbox.with("c hunter2");
  assert.deepEqual(await box.tuck(["set", "c", "password=swordfish"]), {
    code: 2,
    stdout: "",
    stderr: "tuck: a value is asked for, never given as an argument\n" +
      "tuck: hint: run `tuck set c password`\n",
  });
});
