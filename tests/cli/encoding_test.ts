// Bytes that are not UTF-8, at each place where text comes in. `\xfc` is "ü" in Latin-1.

import assert from "node:assert/strict";
import { readLine, readPassword } from "../../lib/terminal/mod.ts";
import { FakeTerminal } from "../../lib/testing/fakes/fake_terminal.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";

const permissions = ["-RWE", "--allow-run", "--deny-net"];
const latin1 = (text: string) => Uint8Array.from(text, (char) => char.charCodeAt(0));

Deno.test("a prompt asks again, unless the line was erased", async () => {
  for (const read of [readLine, readPassword]) {
    for (const typed of ["gr\xfcn", "\xfc", "caf\xe9", "\x1b[200~gr\xfcn\x1b[201~"]) {
      const terminal = new FakeTerminal([latin1(`${typed}\r`), "grün\r"]);
      assert.equal(await read("? ", { terminal }), "grün");
      assert.match(terminal.output, /not UTF-8/);
    }
    for (const typed of ["gr\xfcn\x15ok", "g\xfc\x7fok", "o\x1b[M \xfc\xfck"]) {
      const terminal = new FakeTerminal([latin1(`${typed}\r`)]);
      assert.equal(await read("? ", { terminal }), "ok");
    }
  }
});

Deno.test("a typed secret or new passphrase is refused, and nothing is stored", async () => {
  using box = await Sandbox.with("mail hunter2");
  const before = box.bytes();
  const flag = `--passphrase-file=${box.file("pass", PASSPHRASE)}`;
  for (const args of [["add", "new"], ["set", "mail", "pin"], ["passwd"]]) {
    await using tuck = await box.terminal([...args, flag]);
    await tuck.expect(/: $/);
    await tuck.expectInput();
    await tuck.send(latin1("gr\xfcn\r"));
    await tuck.expect("that is not UTF-8 text; set the terminal's encoding to UTF-8");
    await tuck.press("ctrl+c");
    await tuck.expectExit();
  }
  assert.deepEqual(box.bytes(), before);
});

Deno.test("a vault whose passphrase lost a byte opens with the same keys", async () => {
  using box = new Sandbox();
  await (await box.open("grn")).update((entries) => entries.append("mail hunter2"));
  await using tuck = await box.terminal(["get", "mail"]);
  await tuck.expect("Password: ");
  await tuck.expectInput();
  await tuck.send(latin1("gr\xfcn\r"));
  await tuck.expect("not UTF-8");
  await tuck.expect("hunter2");
  await tuck.expectExit(0);
});

Deno.test("a pipe, an argument and a variable are refused, with the reason", async () => {
  using box = await Sandbox.with("mail hunter2");
  const before = box.bytes();
  box.file("pass", PASSPHRASE);
  const tuck = "tuck --passphrase-file=pass";
  for (
    const [script, code, message] of [
      [`printf 'gr\\xfcn\\n' | ${tuck} add new`, 1, /UTF-8/],
      [`printf 'gr\\xfcn\\n' | ${tuck} set mail notes --stdin`, 1, /UTF-8/],
      [`${tuck} add new -g -u $'gr\\xfcn'`, 2, /^tuck: argument 6 is not UTF-8 text\n/],
      [`tuck run -- printf %s $'caf\\xe9'`, 2, /^tuck: argument 5 is not UTF-8 text\n/],
      [
        `TUCK_VAULT=$'gr\\xfcn' ${tuck} add new -g`,
        1,
        /^tuck: the variable TUCK_VAULT is not UTF-8/,
      ],
    ] as const
  ) {
    const result = await box.shell(script, { permissions });
    assert.deepEqual([result.code, result.stdout], [code, ""], script);
    assert.match(result.stderr, message);
  }
  assert.deepEqual(box.bytes(), before);
});

Deno.test("an argument that really holds U+FFFD is kept", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  using box = await Sandbox.with("caf\ufffd hunter2");
  assert.equal(await box.ok(["get", "caf\ufffd"], { permissions }), "hunter2\n");
});
