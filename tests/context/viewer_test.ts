// The viewer joined to a real vault. tests/viewer covers its keys and frames.

import assert from "node:assert/strict";
import type { Program } from "../../lib/testing/mod.ts";
import { takePicture } from "../picture/viewer.ts";
import { fileClipboard } from "../support/background_timer.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";

const permissions = [...PERMISSIONS, "--allow-run"];

async function addEntry(viewer: Program, name: string) {
  await viewer.send(`a${name}`);
  await viewer.expectScreen(name);
  await viewer.press("ctrl+s");
}

Deno.test("a viewer left open keeps what another process wrote, through a change and its undo", async () => {
  using box = await Sandbox.with("first 1");
  await using viewer = await box.terminal([]);
  await viewer.expect("Password: ");
  await viewer.sendSecret(PASSPHRASE);
  await viewer.expectScreen("first");
  await box.ok(["--add"], { stdin: `${PASSPHRASE}\nelsewhere 2\n` });
  await viewer.send("dy");
  await viewer.expectScreen(/elsewhere[^]*Removed first/);
  assert.deepEqual((await box.open()).names(), ["elsewhere"]);
  await viewer.send("uyq");
  await viewer.expectExit(0);
  assert.deepEqual((await box.open()).names(), ["first", "elsewhere"]);
});

Deno.test("without a vault the viewer says how to begin, and its first entry creates one", async () => {
  using box = new Sandbox();
  await using viewer = await box.terminal(["--work-factor", "4"], { columns: 120 });
  await viewer.expectScreen("tuck add");
  await addEntry(viewer, "mailbox");
  for (const prompt of ["Password for the new vault:", "Repeat:"]) {
    await viewer.expectScreen(prompt);
    await viewer.sendSecret(PASSPHRASE);
  }
  await viewer.expectScreen("1/1");
  await viewer.send("q");
  await viewer.expect(`created a new vault at ${box.vault}`);
  assert.deepEqual((await box.open()).names(), ["mailbox"]);
});

Deno.test("in an unlocked shell the viewer opens unasked, and a change asks", async () => {
  using box = await Sandbox.with("first 1");
  const env = { TUCK_TOKEN: /=(\w+)/.exec(await box.ok(["unlock"]))![1] };
  await using viewer = await box.terminal([], { env });
  await viewer.expectScreen("first");
  await addEntry(viewer, "second");
  await viewer.expectScreen("Password:");
  await viewer.sendSecret(PASSPHRASE);
  await viewer.expectScreen("2/2");
  await viewer.send("q");
  await viewer.expectExit(0);
  assert.equal(await box.ok(["ls"], { env, stdin: "" }), "first\nsecond\n");
});

Deno.test("the viewer takes its keys from the terminal when the passphrase is piped", async () => {
  using box = await Sandbox.with("first hunter2");
  await using viewer = await box.spawn(["sh", "-c", `echo '${PASSPHRASE}' | tuck`]);
  await viewer.expectScreen("first");
  await viewer.press("enter");
  await viewer.expectScreen("hunter2");
  await viewer.send("q");
  await viewer.expectExit(0);
});

Deno.test("edit opens the form on an entry, and ends with it", async () => {
  using box = await Sandbox.with("first 1", "second 2");
  const edit = ["edit", "second", "--passphrase-file", box.file("passphrase", PASSPHRASE)];
  for (const [keys, said] of [["\tada\x13", 'saved the change to "second"'], ["\x1b", "nothing"]]) {
    await using form = await box.terminal(edit);
    await form.expectScreen("edit second");
    await form.send(keys);
    await form.expect(said);
    await form.expectExit(0);
  }
  assert.deepEqual((await box.open()).get("second")!.fields, { password: "2", username: "ada" });

  await using mistyped = await box.terminal(edit.with(1, "secnod"));
  await mistyped.expect('did you mean "second"');
  await mistyped.expectExit(4);
  assert.match((await box.tuck(edit)).stderr, /needs a terminal[^]*tuck set second FIELD/);

  await using renaming = await box.terminal(edit);
  await renaming.expectScreen("edit second");
  await renaming.send("\x15third\x13");
  await renaming.expect('"second", under its new name');
});

Deno.test("the docs' picture shows the viewer as it is", async () => {
  const picture = await Deno.readTextFile(new URL("../../docs/viewer.svg", import.meta.url));
  assert.equal(picture, await takePicture(), "`deno task picture` draws it again");
});

Deno.test("an open viewer lists what is saved elsewhere, and c copies the new password", async () => {
  using box = await Sandbox.with("mail older");
  const { env, paste } = fileClipboard(box);
  const args = ["--passphrase-file", box.file("passphrase", PASSPHRASE)];
  await using viewer = await box.terminal(args, { env, permissions });
  await viewer.expectScreen("mail");
  const vault = await box.open();
  await vault.update((entries) => entries.add("web", { password: "other" }));
  await viewer.expectScreen("web");
  // The viewer's own save must not end the following.
  await viewer.send("jdy");
  await viewer.expectScreen("Removed web");
  await vault.update((entries) => entries.set("mail", { password: "newer" }));
  await viewer.send("c");
  await viewer.expectScreen(/copied/i);
  assert.equal(paste(), "newer");
  await viewer.press("ctrl+c");
  await viewer.expectExit(130);
});

Deno.test("a viewer that cannot read a change unasked gives out no old value, and asks", async () => {
  using box = await Sandbox.with("mail older");
  const { env, paste } = fileClipboard(box);
  const TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock"]))![1];
  await using viewer = await box.terminal([], { env: { ...env, TUCK_TOKEN }, permissions });
  await viewer.expectScreen("mail");
  await (await box.open()).update((entries) => entries.set("mail", { password: "newer" }));
  await viewer.send("c");
  await viewer.expectScreen("Password:");
  await viewer.press("escape");
  await viewer.expectScreen("changed elsewhere");
  assert.equal(paste(), "");
  await viewer.send("c");
  await viewer.expectScreen("Password:");
  await viewer.sendSecret(PASSPHRASE);
  await viewer.expectScreen(/copied/i);
  assert.equal(paste(), "newer");
  await viewer.press("ctrl+c");
  await viewer.expectExit(130);
});

Deno.test("lock closes a viewer, which says what was lost; status knows of a living one", async () => {
  using box = await Sandbox.with("first 1");
  const args = ["--passphrase-file", box.file("passphrase", PASSPHRASE)];
  const holders = async () => JSON.parse((await box.tuck(["status", "--json"])).stdout).heldOpenBy;
  await using viewer = await box.terminal(args);
  await viewer.expectScreen("first");
  await viewer.send("aunsaved");
  await viewer.expectScreen("unsaved");
  const { code, stdout } = await box.tuck(["status"]);
  assert.match(stdout, /state: +locked\nheld open: +by a viewer/);
  assert.equal(code, 3);
  await box.ok(["lock"]);
  await viewer.expect("what you typed in the form was not saved");
  await viewer.expect("closed because the vault was locked");
  await viewer.expectExit(0);

  await using killed = await box.terminal(args);
  await killed.expectScreen("first");
  assert.deepEqual(await holders(), ["viewer"]);
  await killed.signal("SIGKILL");
  await killed.expectExit();
  assert.deepEqual(await holders(), []);
});
