import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { eventually, startSway, startX } from "../support/displays.ts";
import { missing, pathOf } from "../support/programs.ts";

const SECRET = "Éç🔑 $(x)";
const permissions = [...PERMISSIONS, "--allow-run"];

const sentToTerminal = (output: string) =>
  [...output.matchAll(/\]52;\w*;([\w=]*)/g)].map(([, text]) => atob(text));

async function copying(
  box: Sandbox,
  env: Record<string, string>,
  args = ["get", "mail", "--clip"],
) {
  const tuck = await box.terminal(args, { env, permissions });
  await tuck.expect("Password: ");
  await tuck.sendSecret(PASSPHRASE);
  return tuck;
}

for (const program of ["xclip", "xsel"]) {
  Deno.test(`--clip copies with ${program}, counts down, and clears on Ctrl-C`, {
    ignore: missing("Xvfb", "xclip", program),
  }, async () => {
    using box = await Sandbox.with(`mail ${SECRET}`);
    await using display = await startX();
    Deno.mkdirSync(box.path("only"));
    Deno.symlinkSync(pathOf(program)!, box.path(`only/${program}`));
    await using tuck = await copying(box, { ...display.env, PATH: box.path("only") });
    await tuck.expect("Clearing the clipboard in 4");
    assert.equal(await display.paste(), SECRET);
    await tuck.press("ctrl+c");
    await tuck.expect("cleared: the clipboard no longer holds");
    assert.equal(await display.paste(), "");
    await tuck.expectExit(130);
    assert.doesNotMatch(tuck.output(), /Éç/);
  });
}

Deno.test("something else that was copied meanwhile is not cleared", {
  ignore: missing("Xvfb", "xclip"),
}, async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  await using display = await startX();
  await using tuck = await copying(box, display.env);
  // The countdown begins once tuck has read its copy back. One that it never saw, it clears blindly.
  await tuck.expect("Ctrl-C clears it now");
  await display.copy("a shopping list");
  await display.comesToHold("a shopping list");
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  assert.equal(await display.paste(), "a shopping list");
  assert.doesNotMatch(tuck.output(), /cleared/);
});

Deno.test('a clipboard program that fails is an error, never "copied"; it gets no secret as an argument', async () => {
  using box = await Sandbox.with("mail hunter2");
  box.file("only/wl-copy", '#!/bin/sh\nread -r input; echo "$* <$input" >seen; exit 7\n', 0o700);
  const env = { PATH: box.path("only"), WAYLAND_DISPLAY: "none" };
  const { code, stderr } = await box.tuck(["get", "mail", "--clip"], { env, permissions });
  assert.deepEqual([code, stderr.split("\n")[0]], [1, "tuck: wl-copy failed with exit code 7"]);
  assert.equal(Deno.readTextFileSync(box.path("seen")), "--type text/plain <hunter2\n");
  const headless = await box.tuck(["gen", "-c"], { env: { PATH: env.PATH }, permissions });
  assert.match(
    headless.stderr,
    /^tuck: there is no display.*\n.*neither DISPLAY nor WAYLAND_DISPLAY is set/,
  );
  assert.match(
    (await box.tuck(["get", "mail", "--clip"], { env })).stderr,
    /--allow-run=wl-copy,wl-paste/,
  );
  assert.match(
    (await box.tuck(["get", "mail", "--clip"], { env: { PATH: "" } })).stderr,
    /no clipboard/,
  );
});

Deno.test("without a clipboard program, a terminal gets OSC 52, and then its clearing", async () => {
  using box = await Sandbox.with("mail hunter2");
  await using tuck = await copying(box, { PATH: "", TERM: "xterm" });
  await tuck.expect("Ctrl-C clears it now");
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  assert.deepEqual(sentToTerminal(tuck.output()), ["hunter2", ""]);
  assert.match(tuck.output(), /if it allows that[^]*does not confirm/);
  assert.doesNotMatch(tuck.output(), /cleared|no longer/);
});

Deno.test("Ctrl-C clears wl-copy's clipboard, and none of its files keeps the secret", {
  ignore: missing("sway", "wl-copy"),
}, async () => {
  const secret = crypto.randomUUID();
  using box = await Sandbox.with(`mail ${secret}`);
  await using display = await startSway();
  await using tuck = await copying(box, display.env);
  await tuck.expect("Ctrl-C clears it now");
  assert.equal(await display.paste(), secret);
  await tuck.press("ctrl+c");
  await tuck.expect("cleared: ");
  await tuck.expectExit(130);
  assert.equal(await display.paste(), "");
  const search = ["sh", "-c", `grep -rls ${secret} /tmp/wl-copy-buffer-*`];
  await eventually("no file holds the secret", async () => (await run(search)).stdout === "");
});

for (const [trouble, script] of [["fails", "exit 1"], ["hangs", "exec sleep 60"]]) {
  Deno.test(`the clipboard is cleared even if the paste program ${trouble} by then`, {
    ignore: missing("Xvfb", "xclip", "setsid"),
  }, async () => {
    using box = await Sandbox.with(`mail ${SECRET}`);
    await using display = await startX();
    // In a session of its own, so that it is tuck that clears, not the death of the owner.
    const xclip = `exec setsid -w ${pathOf("xclip")} "$@"`;
    const wrapper = `[ "$3" = -o ] && [ -e broken ] && ${script}\n${xclip}`;
    box.file("bin/xclip", `#!/bin/sh\n${wrapper}\n`, 0o700);
    await using tuck = await copying(box, display.env);
    await tuck.expect("Ctrl-C clears it now");
    box.file("broken", "");
    await tuck.press("ctrl+c");
    await tuck.expectExit(130);
    await display.comesToHold("");
  });
}

Deno.test("a clipboard that cannot be cleared is said to hold the secret still", async () => {
  using box = await Sandbox.with("mail hunter2");
  box.file("bin/wl-copy", '#!/bin/sh\n[ "$1" != --clear ] && cat >held\n', 0o700);
  box.file("bin/wl-paste", "#!/bin/sh\ncat held\n", 0o700);
  await using tuck = await copying(box, { WAYLAND_DISPLAY: "none" });
  await tuck.expect("Ctrl-C clears it now");
  await tuck.press("ctrl+c");
  await tuck.expect("may still hold the secret: wl-copy failed");
  await tuck.expectExit(130);
  assert.doesNotMatch(tuck.output(), /cleared|no longer/);
});

for (const setting of ["on", "external"]) {
  Deno.test(`in tmux with set-clipboard ${setting}, its buffer and its terminal get and lose it`, {
    ignore: missing("tmux"),
  }, async () => {
    using box = await Sandbox.with("mail hunter2");
    const config = box.file("tmux.conf", `set -s set-clipboard ${setting}\nset-buffer mine\n`);
    const tmux = ["tmux", "-S", box.path("tmux"), "-f", config];
    const buffers = async () =>
      (await run([...tmux, "list-buffers", "-F", "#{buffer_sample}"])).stdout;
    const command = ["sh", "-c", "trap : INT; tuck get mail --clip; read line"];
    await using stack = new AsyncDisposableStack();
    const env = { TERM: "xterm-256color" };
    const app = stack.use(await box.spawn([...tmux, "new", ...command], { env, permissions }));
    stack.defer(async () => void await run([...tmux, "kill-server"]));
    await app.expectScreen("Password:");
    await app.send(`${PASSPHRASE}\r`);
    await app.expectScreen("Ctrl-C clears it now");
    assert.equal(await buffers(), "hunter2\nmine\n");
    await app.press("ctrl+c");
    await app.expectScreen("deleted tmux's buffer, and asked the terminal");
    assert.equal(await buffers(), "mine\n");
    assert.deepEqual(sentToTerminal(app.output()), ["hunter2", " "]);
  });
}

async function withLogin() {
  const box = await Sandbox.with("mailbox 1");
  const login = { username: "ada", password: SECRET, otp: "JBSWY3DPEHPK3PXP" };
  await (await box.open()).update((entries) => {
    entries.add("work/mail", login);
    entries.add("memo", { notes: "text" });
  });
  return box;
}

Deno.test("copy gives the username, the password and the code, a key each, and then clears", {
  ignore: missing("Xvfb", "xclip"),
}, async () => {
  using box = await withLogin();
  await using display = await startX();
  await using tuck = await copying(box, display.env, ["copy", "ada"]);
  const steps = { username: /^ada$/, password: /^Éç/, code: /^\d{6}$/ };
  for (const [what, value] of Object.entries(steps)) {
    await tuck.expect(`copied the ${what} of "work/mail"`);
    assert.match(await display.paste(), value);
    await tuck.press("space");
  }
  await tuck.expect("cleared: ");
  await tuck.expectExit(0);
  assert.deepEqual([await display.paste(), tuck.mode().echo], ["", true]);
});

Deno.test("copy takes no paste for a key, and q or Ctrl-C stops it and clears", async () => {
  using box = await withLogin();
  for (const [key, code] of [["q", 0], ["\x03", 130]] as const) {
    await using tuck = await copying(box, { PATH: "", TERM: "xterm" }, ["copy", "work/mail"]);
    await tuck.expect("a key copies the password");
    await tuck.send(`\x1b[200~pasted\x1b[201~${key}`);
    await tuck.expectExit(code);
    assert.deepEqual(sentToTerminal(tuck.output()), ["ada", ""]);
  }
});

Deno.test("copy in a script names the candidates, and says when there is nothing to copy", async () => {
  using box = await withLogin();
  for (
    const [query, said] of [["mail", /"mailbox", "work\/mail"/], ["memo", /no username/]] as const
  ) {
    const { code, stderr } = await box.tuck(["copy", query]);
    assert.equal(code, 4);
    assert.match(stderr, said);
  }
});
