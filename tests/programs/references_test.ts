import assert from "node:assert/strict";
import dotenv from "npm:dotenv@18.0.10";
import { plainVariables, readEnvFile } from "../../lib/programs/env_file.ts";
import { resolveVariables } from "../../lib/programs/mod.ts";
import { systemOf } from "../../lib/programs/system.ts";
import { Sandbox } from "../support/cli.ts";
import { fc, runs } from "../support/property.ts";

const resolve = (reference: string, secret?: string) =>
  resolveVariables(
    new Map([["VAR", reference]]),
    () =>
      Promise.resolve((reference) =>
        Promise.resolve(secret ?? Object.values(reference).slice(1).join(" "))
      ),
  ).then((secrets) => secrets.get("VAR"));

Deno.test("a reference names an entry and a field, percent-encoded", async () => {
  assert.equal(await resolve("tuck://Work/me@Host:22+é~2"), "Work/me@Host:22+é~2 password");
  assert.equal(await resolve("tuck://a%3F%25/../b?field=API%20key%26"), "a?%/../b API key&");
});

Deno.test("a malformed reference is refused by its variable", async () => {
  for (
    const rest of ["", "100%", "a b", "a?", "a?field=", "a?feild=x", "a?field=x&y=z", "a?code=1"]
  ) {
    await assert.rejects(resolve(`tuck://${rest}`), {
      name: "NotFoundError",
      message: "VAR: the reference is malformed",
    });
  }
  await assert.rejects(resolve("tuck://a", "x\0y"), /VAR: a variable cannot hold the NUL/);
});

Deno.test("a dotenv file is read as people write them", async () => {
  using box = new Sandbox();
  const text = [
    "\uFEFFexport A=tuck://a # the first",
    "  # B=old",
    `B = "tuck://b?field=x#y"`,
    "",
    "C='$HOME \\n'",
    'D="one',
    'two"',
    "E tuck://e",
    "F=",
  ].join("\r\n");
  const utf16 = new Uint8Array(Uint16Array.from(text, (char) => char.charCodeAt(0)).buffer);
  for (const content of [text, utf16]) {
    assert.deepEqual(await readEnvFile(box.file(".env", content)), {
      variables: { A: "tuck://a", B: "tuck://b?field=x#y", C: "$HOME \\n", D: "one\ntwo", F: "" },
      skipped: [8],
      cut: [],
    });
  }
  await assert.rejects(readEnvFile(box.file(".env", "A\0=\x001\0")), /holds a NUL/);
});

Deno.test("only a # that touches a value counts as cutting it short", async () => {
  using box = new Sandbox();
  const lines = [
    "A=a#b",
    "B=#fff",
    "C=c # note#1",
    "D='d#'#note",
    'E="e',
    "F=f#g",
    '"',
    "G: 'g'g#g",
  ];
  assert.deepEqual(await readEnvFile(box.file(".env", lines.join("\n"))), {
    variables: { A: "a", B: "", C: "c", D: "d#", E: "e\nF=f#g\n", G: "'g'g" },
    skipped: [],
    cut: ["1 (A)", "2 (B)", "4 (D)", "8 (G)"],
  });
});

Deno.test("a file that is read without dotenv is read as dotenv would", () => {
  const plain = "# one\r\nexport A=tuck://a?field=b\r\n\nB='x'\nC=\nD=\"\"";
  assert.deepEqual(plainVariables(plain), { A: "tuck://a?field=b", B: "x", C: "", D: "" });
  const piece = fc.constantFrom(..."a=#'\"`\\n$: \t\r\u2028\uFEFF", "A=", "B=");
  const line = fc.tuple(
    fc.constantFrom("A=", "export B=", "C-d.e=", "#", ""),
    fc.string({ unit: piece, maxLength: 4 }),
  ).map((parts) => parts.join(""));
  const property = fc.property(fc.array(line, { maxLength: 3 }), (lines) => {
    const text = lines.join("\n");
    const variables = plainVariables(text);
    if (variables) assert.deepEqual(variables, dotenv.parse(text));
  });
  fc.assert(property, runs(3000));
});

Deno.test("on Windows tuck only outlives the console's signals", () => {
  assert.deepEqual(systemOf("windows"), { signals: ["SIGINT", "SIGBREAK"], passesOn: false });
});
