// tuck on a pseudo-terminal, as a person meets it.

import assert from "node:assert/strict";
import { ageDecrypt, ageEncrypt, headerOf } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const QUICK = ["--work-factor", "4"];

Deno.test("the first add says where the vault goes, and asks everything twice, masked", async () => {
  using box = new Sandbox();
  await using tuck = await box.terminal(["add", "mail", "--username", "me", ...QUICK], {
    columns: 200,
  });
  for (
    const [prompt, answer] of [["Password: ", "Éç🔑"], ["Repeat: ", "Éç🔑"], [
      "Secret: ",
      "hunter2",
    ], ["Repeat: ", "hunter2"]]
  ) {
    await tuck.expect(prompt);
    await tuck.sendLine(answer);
  }
  await tuck.expectExit(0);
  assert.deepEqual(tuck.screen().split("\n"), [
    `tuck: creating a new vault at ${box.vault}`,
    "tuck: choose the vault's own passphrase",
    "Password: ***",
    "Repeat: ***",
    "tuck: warning: that passphrase is weak; `tuck gen --words 7` makes a strong one",
    "Secret: *******",
    "Repeat: *******",
    'tuck: added "mail"',
  ]);
  assert.equal(await box.ok(["get", "mail"], { stdin: "Éç🔑" }), "hunter2\n");
});

Deno.test("a repeat that differs creates nothing", async () => {
  using box = new Sandbox();
  await using tuck = await box.terminal(["--add", ...QUICK]);
  await tuck.expect("Password: ");
  await tuck.sendSecret("one");
  await tuck.expect("Repeat: ");
  await tuck.sendSecret("other");
  await tuck.expectExit(1);
  assert.throws(() => Deno.statSync(box.path("data")), Deno.errors.NotFound);
});

Deno.test("a wrong passphrase gets three tries, and an empty one is not a try", async () => {
  using box = await Sandbox.with("mail hunter2");
  for (const [last, code] of [[PASSPHRASE, 0], ["third", 3]] as const) {
    await using tuck = await box.terminal(["get", "mail"]);
    for (const answer of ["first", "", "second", last]) {
      await tuck.expect("Password: ");
      await tuck.sendLine(answer);
    }
    await tuck.expectExit(code);
    assert.equal(tuck.screen().includes("hunter2"), code === 0);
  }
});

Deno.test("a passphrase that tuck 0.1 took without its Tab and Ctrl-W still opens, and stays", async () => {
  using box = new Sandbox();
  await (await box.open("abcdwrongright")).update((entries) => entries.append("mail hunter2"));
  await using tuck = await box.terminal(["mv", "mail", "post"]);
  await tuck.expect("Password: ");
  await tuck.sendLine("ab\tcdwrong\x17right");
  await tuck.expectExit(0);
  assert.doesNotMatch(tuck.screen(), /wrong/);
  assert.deepEqual((await box.open("abcdwrongright")).names(), ["post"]);
});

Deno.test("a passphrase, its Enter and the next answer in one write all arrive, unseen", async () => {
  using box = await Sandbox.with("a 1");
  await using tuck = await box.terminal(["--add"]);
  await tuck.expect("Password: ");
  await tuck.send(`wrong\x15${PASSPHRASE}\x1b[D\x1b[A\rmail hunter2\r`);
  await tuck.expectExit(0);
  assert.doesNotMatch(tuck.output(), /hunter2|horse/);
  assert.equal(await box.plaintext(), "a 1\nmail hunter2\n");
});

Deno.test("Ctrl-C and signals end a prompt or the viewer with the terminal as it was", async () => {
  using box = await Sandbox.with("mail hunter2");
  const ways = [["ctrl+c", 130], ["SIGTERM", 143], ["SIGHUP", 129]] as const;
  for (const inViewer of [false, true]) {
    for (const [way, code] of ways) {
      // The shell outlives tuck, so that the terminal can still be asked for its mode.
      const script = `stty -g; sh -c 'echo pid $$; exec tuck'; echo "code $?"; stty -g`;
      await using shell = await box.spawn(["sh", "-c", script], { columns: 200 });
      const { groups } = await shell.expect(/(\S+)\r\npid (\d+)\r\n[^]*Password: /);
      await shell.send(inViewer ? `${PASSPHRASE}\r\r` : "half");
      await shell.expectScreen(inViewer ? "hunter2" : "****");
      if (way === "ctrl+c") await shell.press(way);
      else Deno.kill(Number(groups[1]), way);
      await shell.expect(`code ${code}\r\n${groups[0]}`);
      await shell.expectExit(0);
      assert.deepEqual([shell.isAlternateScreen(), shell.cursor().visible], [false, true]);
      assert.doesNotMatch(shell.scrollback() + shell.screen(), /hunter2/);
    }
  }
});

Deno.test("after Ctrl-Z the shell echoes, and after fg the prompt goes on", {
  ignore: missing("bash"),
}, async () => {
  using box = await Sandbox.with("mail hunter2");
  await using shell = await box.spawn(["bash", "--norc", "--noediting", "-i"], {
    env: { PS1: "ready> " },
  });
  await shell.expect("ready> ");
  await shell.sendLine("tuck get mail");
  await shell.expect("Password: ");
  await shell.send(PASSPHRASE.slice(0, 4));
  await shell.expect("****");
  await shell.press("ctrl+z");
  await shell.expect("ready> ");
  assert.equal(shell.mode().echo, true);
  await shell.sendLine("fg");
  await shell.expect("Password: ****");
  await shell.sendSecret(PASSPHRASE.slice(4));
  await shell.expect("hunter2");
});

Deno.test("a terminal that closes in the middle of an answer saves nothing", async () => {
  using box = await Sandbox.with("a 1");
  await using tuck = await box.terminal(["--add"]);
  await tuck.expect("Password: ");
  await tuck.send(`${PASSPHRASE}\rmail hun`);
  await tuck.expectScreen("New entry: ********");
  await tuck.hangUp();
  await tuck.expectExit({ not: 0 });
  assert.equal(await box.plaintext(), "a 1\n");
});

Deno.test("data comes down the pipe while the passphrase is typed unseen", async () => {
  using box = await Sandbox.with("a 1");
  await using shell = await box.spawn([
    "sh",
    "-c",
    "printf 'one\\ntwo\\n\\n' | tuck add note --stdin",
  ]);
  await shell.expect("Password: ");
  await shell.sendLine(PASSPHRASE);
  await shell.expectExit(0);
  assert.doesNotMatch(shell.output(), /horse/);
  assert.equal(await box.ok(["get", "note"]), "one\ntwo\n\n");
});

Deno.test("a value's escape sequences reach a pipe exactly, and a terminal never", async () => {
  const value = "a\x1b]52;c;Zm9v\x07b\x9b2J";
  using box = await Sandbox.with(`evil ${value}`);
  assert.equal(await box.ok(["get", "evil"]), `${value}\n`);
  await using tuck = await box.terminal([
    "get",
    "evil",
    "--passphrase-file",
    box.file("p", PASSPHRASE),
  ]);
  await tuck.expectExit(0);
  assert.equal(tuck.screen(), "a␛]52;c;Zm9v␇b<U+009B>2J");
});

Deno.test("a vault from age opens in the viewer, takes an entry, and age reads it", {
  ignore: missing("age"),
}, async () => {
  using box = new Sandbox();
  const lines = "mail me hunter2\r\n\nbare-secret\nmail second\n銀行\tパスワード";
  Deno.mkdirSync(box.path("data"));
  await ageEncrypt(box.file("lines", lines), box.vault, "Éç🔑");

  await using viewer = await box.terminal([]);
  await viewer.expect("Password: ");
  await viewer.sendLine("Éç🔑");
  await viewer.expect("Unlocking…");
  await viewer.expectScreen("mail~2");
  assert.doesNotMatch(viewer.screen(), /hunter2|bare-secret/);
  await viewer.press("enter");
  await viewer.expectScreen("me hunter2");
  await viewer.send("q");
  await viewer.expectExit(0);

  await box.ok(["--add"], { stdin: "Éç🔑\nnew entry\n" });
  assert.equal(await ageDecrypt(box.vault, "Éç🔑"), `${lines}\nnew entry\n`);
});

Deno.test("a new vault has work factor 18, and Ctrl-C while its key is derived saves nothing", async () => {
  using box = new Sandbox();
  await using tuck = await box.terminal(["add", "mail", "--generate"]);
  await tuck.expect("Password: ");
  await tuck.send("pass\rpass\r");
  await tuck.expect("Saving…");
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  assert.throws(() => box.bytes(), Deno.errors.NotFound);
  await box.ok(["add", "mail", "--generate"]);
  assert.match(headerOf(box.bytes()), /^-> scrypt \S+ 18$/m);
});

Deno.test("an empty secret is asked again on a terminal, and warned of on a pipe", async () => {
  using box = await Sandbox.with("mail old");
  await using tuck = await box.terminal(["set", "mail"]);
  await tuck.expect("Password: ");
  await tuck.sendSecret(PASSPHRASE);
  await tuck.expect("Secret: ");
  await tuck.sendLine("");
  await tuck.expect("the secret is empty");
  for (const prompt of ["Secret: ", "Repeat: "]) {
    await tuck.expect(prompt);
    await tuck.sendSecret("brand-new");
  }
  await tuck.expectExit(0);
  assert.equal((await box.open()).get("mail")?.fields.password, "brand-new");

  const { code, stderr } = await box.tuck(["add", "blank"], { stdin: `${PASSPHRASE}\n\n` });
  assert.equal(code, 0);
  assert.match(stderr, /warning: the password is empty/);
  assert.match(await box.ok(["show", "blank"]), /password +\(empty\)/);
});
