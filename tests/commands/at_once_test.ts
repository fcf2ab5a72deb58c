// Something else happens while a command shows a list or a question, or holds the vault open.

import assert from "node:assert/strict";
import { EntryTable } from "../../lib/entries/mod.ts";
import { Desktop } from "../browser/support.ts";
import { fileClipboard } from "../support/background_timer.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";
import { eventually } from "../support/displays.ts";
import { encode } from "../support/feeding.ts";
import { missing } from "../support/programs.ts";

const permissions = [...PERMISSIONS, "--allow-run"];
const HOUR_MS = 3_600_000;

/** Gives the sandbox's shell an unlock, so that nothing asks for the passphrase. */
async function unlock(box: Sandbox, ...flags: string[]) {
  box.env.TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock", ...flags]))![1];
}

async function withLogins() {
  const box = await Sandbox.with("mail-home hunter2", "mail-work s3cret");
  await unlock(box, "--write");
  return box;
}

const change = async (box: Sandbox, edit: (entries: EntryTable) => unknown) =>
  (await box.open()).update(edit as never);

Deno.test("a purge takes the entry that was asked about, not a newer one of its name", async () => {
  using box = await withLogins();
  await box.ok(["rm", "mail-home"]);
  await using app = await box.terminal(["rm", "--purge", "mail-home"]);
  await app.expect("cannot be undone");
  await change(box, (entries) => entries.add("mail-home", { password: "new" }));
  await app.send("y\r");
  await app.expectExit(0);
  const vault = await box.open();
  assert.deepEqual([vault.get("mail-home")?.fields, vault.removedNames()], [
    { password: "new" },
    [],
  ]);
});

Deno.test("if that entry has gone, the purge is refused", async () => {
  using box = await withLogins();
  await using app = await box.terminal(["rm", "--purge", "mail-home"]);
  await app.expect("cannot be undone");
  await change(
    box,
    (entries) => (entries.purge("mail-home"), entries.add("mail-home", { password: "new" })),
  );
  const before = box.bytes();
  await app.send("y\r");
  await app.expect('"mail-home" has gone from the vault meanwhile');
  await app.expectExit(4);
  assert.deepEqual(box.bytes(), before);
});

Deno.test("`set` follows its entry through a rename", async () => {
  using box = await withLogins();
  await using app = await box.terminal(["set", "mail-home", "username"]);
  await app.expect(/username.*: /i);
  await change(
    box,
    (entries) => entries.renameAll([["mail-home", "old"], ["mail-work", "mail-home"]]),
  );
  await app.send("ada\r");
  await app.expect('"username" of "old"');
  await app.expectExit(0);
  assert.deepEqual((await box.open()).list().map(({ name, fields }) => [name, fields]), [
    ["old", { password: "hunter2", username: "ada" }],
    ["mail-home", { password: "s3cret" }],
  ]);
});

Deno.test("a list gives the chosen entry as it is when it is chosen", async () => {
  using box = await withLogins();
  await using app = await box.terminal(["show", "mail", "--reveal"]);
  await app.expect("Which?");
  await change(box, (entries) => {
    entries.set("mail-home", { password: "changed" });
    entries.renameAll([["mail-home", "old"], ["mail-work", "mail-home"]]);
  });
  await app.press("enter");
  await app.expect(/old\s+password +changed/);
  await app.expectExit(0);
});

Deno.test("a rename to a name that the other copy has added is a conflict, once", () => {
  const [a, b] = [1, 2].map(() => new EntryTable(encode("old 1\n")));
  a.rename("old", "mail");
  b.add("mail", { password: "2" });
  const [left, right] = [a.clone(), b.clone()];
  for (const [ours, theirs] of [[left, b], [right, a]]) {
    assert.deepEqual(ours.merge(theirs).conflicts, [{ name: "mail~2", kind: "duplicate" }]);
  }
  assert.deepEqual([left.merge(right).conflicts, a.merge(right).conflicts], [[], []]);
  assert.deepEqual(left.get("mail"), right.get("mail"));
});

for (const command of [["pick"], ["show", "mail", "--reveal"], ["otp", "mail"], ["edit", "mail"]]) {
  Deno.test(`\`tuck lock\` closes the list of \`${command[0]}\``, async () => {
    using box = await withLogins();
    for (const name of ["mail-home", "mail-work"]) {
      await change(box, (all) => all.set(name, { otp: "JBSWY3DPEHPK3PXP" }));
    }
    await using app = await box.terminal(command, { permissions });
    await app.expect("Which?");
    await box.ok(["lock"]);
    await app.expect("stopped because the vault was locked");
    await app.expectExit(3);
  });
}

Deno.test(
  "and a menu, whose answer then counts for nothing",
  { ignore: missing("pkill") },
  async () => {
    using box = await withLogins();
    for (
      const menu of ["tuck lock 2>/dev/null; sleep 600", "tuck lock 2>/dev/null; echo mail-home"]
    ) {
      await unlock(box);
      const { code, stderr } = await box.shell(`tuck pick --menu '${menu}'`, { permissions });
      assert.match(stderr, /tuck: stopped because the vault was locked\n$/);
      assert.equal(code, 3);
    }
  },
);

Deno.test(
  "and fzf, which gives the terminal back",
  { ignore: missing("fzf", "pkill") },
  async () => {
    using box = await withLogins();
    await using app = await box.spawn([
      "sh",
      "-c",
      'tuck pick --menu fzf; read -r line; echo "got $line"',
    ], { permissions });
    await app.expectScreen("2/2");
    await box.ok(["lock"]);
    await app.expectScreen("stopped because the vault was locked");
    await app.sendLine("hello");
    await app.expect("got hello");
  },
);

Deno.test("after a `passwd` elsewhere, a list asks again, and a save says what happened", async () => {
  using box = await withLogins();
  await using list = await box.terminal(["show", "mail", "--reveal"]);
  await using set = await box.terminal(["set", "mail-home", "username"], { columns: 200 });
  await list.expect("Which?");
  await set.expect(/username.*: /i);
  await (await box.open()).rekey({ passphrase: "new", workFactor: 4 });
  await set.send("ada\r");
  await set.expect("has got another passphrase or other keys since it was opened");
  await set.expectExit(3);
  await list.press("enter");
  await list.expect("Password: ");
  await list.sendSecret("new");
  await list.expect("hunter2");
  await list.expectExit(0);
});

Deno.test("and `copy`, before it gets to the password", async () => {
  using box = await withLogins();
  await change(box, (entries) => entries.set("mail-home", { username: "ada" }));
  const clipboard = fileClipboard(box);
  await using app = await box.terminal(["copy", "mail-home"], { permissions, env: clipboard.env });
  await app.expect("a key copies the password");
  await box.ok(["lock"]);
  await app.expect("stopped because the vault was locked");
  await app.expectExit(3);
  assert.equal(clipboard.paste(), "");
});

Deno.test("a shorter unlock in place of the browser's locks it sooner", async () => {
  const site = "https://mail.example.org";
  using desktop = await Desktop.holding({ mail: { password: "hunter2", url: site } });
  await desktop.ok(["unlock", "--global", "--for=8h"]);
  desktop.useClock();
  await using extension = await desktop.paired({ answers: [] });
  await desktop.ok(["unlock", "--global", "--for=2m"]);
  assert.deepEqual(await extension.names(site), ["mail"]);
  desktop.setClock(3);
  assert.equal((await extension.logins(site)).error, "tuck is locked");
});

Deno.test("`tuck lock` reaches an unlock whose folder it cannot find", async () => {
  using box = await withLogins();
  Deno.removeSync(box.path(".local/state"), { recursive: true });
  assert.equal(
    (await box.tuck(["lock"], { env: { XDG_RUNTIME_DIR: "" } })).stderr,
    "tuck: locked\n",
  );
  const { code, stdout } = await box.tuck(["get", "mail-home", "--ask", "never"]);
  assert.deepEqual([code, stdout, [...Deno.readDirSync(box.path("run/tuck"))]], [3, "", []]);
});

Deno.test("and a viewer that cannot write to the runtime folder; or it says that it could not", async () => {
  using box = await Sandbox.with("mail hunter2");
  box.env.XDG_RUNTIME_DIR = box.file("no-folder", "");
  await using viewer = await box.terminal(["--passphrase-file", box.file("pass", PASSPHRASE)]);
  await viewer.expectScreen("mail");
  await box.ok(["lock"]);
  await viewer.expect("closed because the vault was locked");
  await viewer.expectExit(0);
  Deno.removeSync(box.path(".local"), { recursive: true });
  box.file(".local", "");
  const { stderr } = await box.tuck(["lock"]);
  assert.match(stderr, /^tuck: warning: .*could not tell any others\n/);
});

for (const flags of [[], ["--allow-sys"]]) {
  Deno.test(`an unlock ends though the clock is set back, ${flags[0] ? "by" : "without"} the uptime`, async () => {
    using box = await Sandbox.with("mail hunter2");
    const granted = [...PERMISSIONS, ...flags];
    const token = await box.ok(["unlock", "--for", flags[0] ? "3s" : "15m"], {
      permissions: granted,
    });
    const back = box.file("back.js", `const { now } = Date; Date.now = () => now() - ${HOUR_MS};`);
    const options = {
      permissions: [...granted, `--preload=${back}`],
      env: { TUCK_TOKEN: /=(\w+)/.exec(token)![1] },
    };
    const code = async () => (await box.tuck(["get", "mail", "--ask", "never"], options)).code;
    if (flags[0]) assert.equal(await code(), 0);
    await eventually("the unlock has ended", async () => await code() === 3);
  });
}

Deno.test("the safe form for a script takes no line of stdin for the passphrase", async () => {
  using box = await Sandbox.with("mail hunter2");
  const set = (passphrase: string) =>
    box.tuck(["set", "mail", "--stdin", "--passphrase-file", box.file("pass", passphrase)], {
      stdin: "secret",
      permissions,
    });
  assert.equal((await set("outdated")).code, 3);
  await box.ok(["unlock", "--global", "--write"], { permissions });
  assert.equal((await set("outdated")).code, 0);
  assert.equal((await box.open()).get("mail")?.fields.password, "secret");
});
