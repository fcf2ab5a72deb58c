// pick, with the real menus and the real programs that type.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { endBackgroundTimer, fileClipboard } from "../support/background_timer.ts";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { eventually, startSway, startX } from "../support/displays.ts";
import { missing } from "../support/programs.ts";

const SECRET = "hunter2 $(x) 'Q\"-é€";
const permissions = [...PERMISSIONS, "--allow-run"];
const lacks = (...programs: string[]) => Deno.build.os !== "linux" || missing(...programs);

/** A vault that is unlocked, as it is for a key binding. */
async function sandbox() {
  const box = await Sandbox.with("bank 9051");
  await (await box.open()).update((entries) => {
    entries.add("work/mail", { username: "ada", password: SECRET, url: "https://mail.example" });
    entries.add("token", { otp: "JBSWY3DPEHPK3PXP", notes: "one\ntwo" });
    entries.add("a\u202e$(x)", { username: "two\nrows\0icon\x1fx", password: "odd" });
  });
  box.env.TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock"]))![1];
  return box;
}

/** A terminal's window that writes each key that it gets into the file `typed`. */
async function openWindow(box: Sandbox, argv: string[], env: Record<string, string>) {
  const script = "stty raw; echo >typed; exec cat >>typed";
  const child = new Deno.Command(argv[0], {
    args: [...argv.slice(1), "sh", "-c", script],
    env: { ...box.env, ...env, LC_ALL: "C.UTF-8" },
    cwd: box.folder,
    stderr: "null",
  }).spawn();
  const path = box.file("typed", "");
  await eventually("the window is open", () => Deno.readTextFileSync(path) !== "");
  return {
    comesToHold: (text: string) =>
      eventually(`it got "${text}"`, () => Deno.readTextFileSync(path) === `\n${text}`),
    async [Symbol.asyncDispose]() {
      child.kill();
      await child.status;
    },
  };
}

for (const menu of ["dmenu", "rofi -dmenu -i"]) {
  const [program] = menu.split(" ");
  Deno.test(`with no terminal, ${program} chooses and the password is copied`, {
    ignore: lacks("Xvfb", "xclip", "xdotool", program),
  }, async () => {
    using box = await sandbox();
    await using display = await startX("640x480x24");
    const { env } = display;
    const picking = box.tuck(["pick", "--menu", menu], { env, permissions, stdin: "" });
    await run(["xdotool", "search", "--sync", "--onlyvisible", "--class", program], { env });
    await run(["xdotool", "type", "--delay", "50", "ada\r"], { env });
    const { code, stderr } = await picking;
    assert.equal(code, 0, stderr);
    assert.equal(await display.paste(), SECRET);
    await endBackgroundTimer(box);
    assert.equal(await display.paste(), "");
  });
}

for (
  const [name, args, prompt] of [["its own list", [], "Which?"], [
    "fzf",
    ["--menu=fzf"],
    "4/4",
  ]] as const
) {
  Deno.test(`on a terminal, ${name} chooses once the passphrase has been asked`, {
    ignore: lacks("fzf"),
  }, async () => {
    using box = await sandbox();
    const { env, paste } = fileClipboard(box);
    await using tuck = await box.terminal(["pick", ...args], {
      env: { ...env, TUCK_TOKEN: "" },
      permissions,
    });
    await tuck.expect("Password: ");
    await tuck.sendSecret(PASSPHRASE);
    await tuck.expectScreen(prompt);
    await tuck.send("work");
    await eventually("the list has narrowed", () => !tuck.screen().includes("bank"));
    await tuck.press("enter");
    await tuck.expectExit(0);
    assert.deepEqual([paste(), tuck.mode().echo], [SECRET, true]);
    assert.doesNotMatch(tuck.output(), /hunter2|horse/);
    await endBackgroundTimer(box);
  });
}

Deno.test("a menu gets one row an entry and no secret; words and --field narrow it", {
  ignore: lacks(),
}, async () => {
  using box = await sandbox();
  const { env, paste } = fileClipboard(box);
  const picked = async (menu: string, ...args: string[]) => {
    await box.ok(["pick", "--menu", menu, ...args], { env, permissions });
    const text = paste();
    await endBackgroundTimer(box);
    return text;
  };
  assert.equal(await picked("tee rows | sed -n 1p"), "odd");
  assert.deepEqual(Deno.readTextFileSync(box.path("rows")).split("\n"), [
    "a<U+202E>$(x)  two␊rows␀icon␟x",
    "bank",
    "token",
    "work/mail      ada              https://mail.example",
    "",
  ]);
  assert.equal(await picked("echo bank"), "9051");
  assert.equal(await picked("sed -n 2p", "--field", "username"), "ada");
  assert.equal(await picked("false", "https://mail.example/inbox"), SECRET);
  assert.match(await picked("false", "token"), /^\d{6}$/);
});

Deno.test("a cancelled, missing or mistyped choice copies nothing, and says so", async () => {
  using box = await sandbox();
  const { env, paste } = fileClipboard(box);
  const cases: [string[], number, RegExp][] = [
    [["--menu", "echo bank; exit 1"], 1, /nothing was chosen/],
    [["--menu", "no-such-menu"], 1, /the menu did not start/],
    [["--menu", "echo bank hunter2"], 4, /not one entry's row/],
    [["--menu", "cat"], 4, /not one entry's row/],
    [["--menu", "cat", "--field", "pin"], 4, /no entry has a field "pin"/],
    [["bank", "--field", "otp"], 4, /"bank" has no field "otp"/],
    [["ada", "--field", "user"], 4, /its fields are: username/],
    [["k", "--field", "pin"], 4, /3 entries match, but none has a field "pin"/],
    [["mail.example/inbox"], 4, /put https:\/\/ before/],
    [["bank", "--type"], 1, /no display/],
    [[], 2, /no terminal[^]*--menu/],
  ];
  for (const [args, code, said] of cases) {
    const result = await box.tuck(["pick", ...args], { env, permissions });
    assert.deepEqual([result.code, paste()], [code, ""], args.join(" "));
    assert.match(result.stderr, said);
    assert.doesNotMatch(result.stderr, /hunter2/);
  }
});

Deno.test("locked, with nowhere to ask, pick starts no menu and takes no passphrase from stdin", async () => {
  using box = await Sandbox.with("bank 9051");
  const { code, stdout } = await box.tuck(["pick", "--menu", "tee rows"], { permissions });
  assert.deepEqual([code === 0, stdout, existsSync(box.path("rows"))], [false, "", false]);
});

Deno.test("--type types through xdotool, copies nothing, and refuses a line end", {
  ignore: lacks("Xvfb", "xclip", "xdotool", "xterm"),
}, async () => {
  using box = await sandbox();
  await using display = await startX("640x480x24");
  await using editor = await openWindow(
    box,
    ["xterm", "-geometry", "200x60+0+0", "-e"],
    display.env,
  );
  const options = { env: { ...display.env, LC_ALL: "C" }, permissions };
  const notes = await box.tuck(["pick", "token", "--field=notes", "--type"], options);
  assert.deepEqual([notes.code, /has a line end/.test(notes.stderr)], [1, true]);
  await box.ok(["pick", "--menu", "grep ada", "--type"], options);
  await editor.comesToHold(SECRET);
  assert.equal(await display.paste(), "");
});

Deno.test("--type types through wtype on Wayland", {
  ignore: lacks("sway", "wl-paste", "wtype", "foot"),
}, async () => {
  using box = await sandbox();
  await using display = await startSway();
  await using editor = await openWindow(box, ["foot"], display.env);
  await box.ok(["pick", "ada", "--type"], { env: display.env, permissions });
  await editor.comesToHold(SECRET);
});

Deno.test("keys that --type sends to tuck's own terminal reach neither the screen nor the shell", {
  ignore: lacks(),
}, async () => {
  using box = await sandbox();
  box.file("bin/xdotool", '#!/bin/sh\necho "$*" >args; cat >keys; cat gate\n', 0o700);
  await run(["mkfifo", box.path("gate")]);
  const script = 'tuck pick bank --type; echo "exit $?"; read line; echo "[$line]"';
  await using shell = await box.spawn(["sh", "-c", script], {
    env: { DISPLAY: "none" },
    permissions,
  });
  await shell.expect("typing in 3 seconds");
  {
    using _typing = await Deno.open(box.path("gate"), { write: true });
    await shell.send(Deno.readTextFileSync(box.path("keys")));
  }
  await shell.expect(/still had the focus[^]*exit 1/);
  await shell.send("\r");
  await shell.expect("[]");
  assert.doesNotMatch(shell.output() + Deno.readTextFileSync(box.path("args")), /9051/);
});
