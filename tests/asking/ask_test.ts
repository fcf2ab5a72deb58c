// `--ask` and TUCK_ASK: where each question goes.

import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { keyPair } from "../support/age.ts";
import { eventually, startX } from "../support/displays.ts";
import { installPlugin, KEY_PASSPHRASE, underPassphrase } from "../support/keys.ts";
import { CANCEL, enters, fakePinentry, STAYS_OPEN } from "../support/pinentry.ts";
import { missing } from "../support/programs.ts";

const permissions = [...PERMISSIONS, "--allow-run"];
const outcome = (
  { code, stderr }: { code: number; stderr: string },
) => [code, stderr.split("\n")[0]];

Deno.test("the real pinentry takes a passphrase after a wrong one, a cancel and a yes", {
  ignore: missing("Xvfb", "xdotool", "pinentry-gtk-2"),
}, async () => {
  using box = await Sandbox.with("mail hunter2");
  await using display = await startX("800x600x24");
  const env = { ...display.env, TUCK_PINENTRY: "pinentry-gtk-2", TUCK_ASK: "auto" };
  const xdotool = (...args: string[]) => run(["xdotool", ...args], display);
  const visible = async () => (await xdotool("search", "--onlyvisible", "--name", "^tuck$")).stdout;
  // A window can get the id of the one before it, so the program's process tells them apart.
  let last = "";
  async function answer(text: string, keys = ["Return"]) {
    await eventually("a new window shows", async () => {
      const window = (await visible()).trim();
      const pid = window && (await xdotool("getwindowpid", window)).stdout;
      if (!pid || pid === last) return false;
      last = pid;
      await xdotool("windowfocus", "--sync", window);
      return true;
    });
    await xdotool("type", text);
    await xdotool("key", ...keys);
  }
  const get = box.tuck(["get", "mail"], { env, permissions, stdin: "" });
  await answer("100% wrong");
  await answer(PASSPHRASE);
  assert.deepEqual(await get, { code: 0, stdout: "hunter2\n", stderr: "" });

  const cancelled = box.tuck(["get", "mail"], { env, permissions });
  await answer("", ["Escape"]);
  assert.deepEqual(outcome(await cancelled), [1, "tuck: the dialog was cancelled"]);

  const flag = `--passphrase-file=${box.file("pass", PASSPHRASE)}`;
  const purge = box.tuck(["rm", "--purge", "mail", flag], { env, permissions });
  // The focus starts on No.
  await answer("", ["Tab", "Return"]);
  assert.equal((await purge).code, 0);
  assert.doesNotMatch(await box.plaintext(), /hunter2/);
});

Deno.test("the dialog names the vault and the command, and gives three tries", async () => {
  using box = await Sandbox.with("mail hunter2");
  const { env, windows } = fakePinentry(box, ...["a", "b", "c"].map(enters));
  const result = await box.tuck(["run", "--no-mask", "--", "curl", "-u", "me:secret"], {
    env: { ...env, A: "tuck://mail" },
    permissions,
  });
  assert.deepEqual(outcome(result), [3, `tuck: wrong passphrase for ${box.vault}`]);
  const question = [
    `SETDESC tuck needs a passphrase or a PIN.%0A%0AVault: ${box.vault}%0ACommand: tuck run --no-mask curl`,
    "SETPROMPT Password:",
  ];
  const again = [...question, "SETERROR wrong passphrase; try again", "GETPIN"];
  assert.deepEqual(windows(), [[...question, "GETPIN"], again, again]);
});

Deno.test("a key's passphrase and a plugin's PIN are asked in the dialog", async () => {
  using box = await Sandbox.with("mail hunter2");
  const { identity, recipient } = await keyPair();
  const plugin = installPlugin(box, "test", { pin: "123456" });
  const { env } = fakePinentry(box, ...["wrong", KEY_PASSPHRASE, "123456"].map(enters));
  const options = { permissions, env: { ...box.shellEnv(), ...env } };
  await box.ok(["passwd", "-R", box.file("public", `${recipient}\n${plugin.recipient}`)], options);
  for (const key of [await underPassphrase(identity), plugin.file]) {
    const args = ["get", "mail", "--ask=dialog", "-i", box.file("key", key)];
    assert.equal(await box.ok(args, options), "hunter2\n");
  }
});

Deno.test("a value still comes from stdin, but never the passphrase in its place", async () => {
  using box = await Sandbox.with("mail hunter2");
  const dialog = fakePinentry(box, enters(PASSPHRASE), enters(PASSPHRASE));
  const options = { env: { ...dialog.env, TUCK_ASK: "dialog" }, permissions };
  await box.ok(["set", "mail"], { ...options, stdin: "new\n" });
  const unaware = await box.tuck(["set", "mail"], { ...options, stdin: `${PASSPHRASE}\nnewer\n` });
  assert.deepEqual(outcome(unaware), [
    1,
    "tuck: stdin gave the passphrase where the value belongs; nothing was saved",
  ]);
  assert.equal(await box.ok(["get", "mail"], { env: dialog.env, permissions }), "new\n");
  assert.equal(dialog.windows().length, 2);
});

Deno.test("where nobody can be asked, tuck says why at once", async () => {
  using box = await Sandbox.with("mail hunter2");
  const { env } = fakePinentry(box, CANCEL);
  const never = "a passphrase or a PIN is needed, and tuck was told never to ask";
  const cases: [string[], Record<string, string>, number, string][] = [
    [["--ask=never"], { ...env, TUCK_ASK: "dialog" }, 3, never],
    [["--ask=auto"], {}, 1, "there is no terminal to ask on"],
    [["--ask=terminal"], env, 1, "there is no terminal to ask on"],
    [["--ask=dialog"], {}, 1, "there is no display to show a dialog on"],
    [["--ask=auto"], { DISPLAY: ":none", PATH: "/nil" }, 1, "the dialog pinentry is not installed"],
    [["--ask=gui"], {}, 2, "--ask is terminal, dialog, auto or never"],
    [[], { TUCK_ASK: "1" }, 2, "TUCK_ASK is terminal, dialog, auto or never"],
  ];
  for (const [flags, env, code, message] of cases) {
    const result = await box.tuck(["get", "mail", ...flags], { env, permissions });
    assert.deepEqual(outcome(result), [code, `tuck: ${message}`]);
  }
  const flag = `--passphrase-file=${box.file("pass", PASSPHRASE)}`;
  assert.equal(await box.ok(["get", "mail", "--ask=never", flag]), "hunter2\n");
});

Deno.test("under xargs and `while read`, the hint names --ask, which works", async () => {
  using box = await Sandbox.with("mail hunter2", "db s3cret");
  const scripts = [
    ["printf 'mail\\ndb\\n' | xargs -n1 tuck get $ASK", 123],
    ["printf 'mail\\ndb\\n' | while read -r name; do tuck get $name $ASK; done", 3],
  ] as const;
  for (const [script, code] of scripts) {
    const failed = await box.shell(script);
    assert.equal(failed.code, code);
    assert.match(failed.stderr, /hint: .*--ask auto/);
    assert.doesNotMatch(failed.stderr, /Caps Lock/);
    await using shell = await box.spawn(["bash", "-c", script], { env: { ASK: "--ask auto" } });
    for (const secret of ["hunter2", "s3cret"]) {
      await shell.expect("Password: ");
      await shell.sendSecret(PASSPHRASE);
      await shell.expect(secret);
    }
    await shell.expectExit(0);
  }
});

Deno.test("auto asks on the terminal, and in the dialog from a job in the background", async () => {
  using box = await Sandbox.with("mail hunter2");
  const { env, windows } = fakePinentry(box, enters(PASSPHRASE));
  const script = "set -m; tuck get mail --ask auto; tuck get mail --ask auto & wait $!";
  await using shell = await box.spawn(["bash", "-c", script], { env, permissions });
  await shell.expect("Password: ");
  await shell.sendSecret(PASSPHRASE);
  await shell.expectExit(0);
  assert.deepEqual([shell.screen().match(/hunter2/g)?.length, windows().length], [2, 1]);
});

Deno.test("Ctrl-C and SIGTERM close the dialog", { ignore: missing("ps") }, async () => {
  using box = await Sandbox.with("mail hunter2");
  for (const code of [130, 143]) {
    const { env } = fakePinentry(box, STAYS_OPEN);
    const window = box.file("window", "");
    await using tuck = await box.terminal(["get", "mail", "--ask=dialog"], { env, permissions });
    await eventually("the window is open", () => Deno.readTextFileSync(window) !== "");
    if (code === 130) await tuck.press("ctrl+c");
    else Deno.kill(tuck.pid!, "SIGTERM");
    await tuck.expectExit(code);
    const ps = ["ps", "-o", "stat=", "-p", Deno.readTextFileSync(window).trim()];
    await eventually("it has closed", async () => /^Z|^$/.test((await run(ps)).stdout.trim()));
  }
});
