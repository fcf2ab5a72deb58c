// Giving the shell back while a copy waits to be cleared.

import assert from "node:assert/strict";
import { BACKGROUND_TIMER } from "../../lib/context/flags.ts";
import {
  backgroundTimers,
  endBackgroundTimer,
  fileClipboard,
} from "../support/background_timer.ts";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { eventually, startX } from "../support/displays.ts";
import { missing } from "../support/programs.ts";

const SECRET = "hunter2-Éç🔑";
const permissions = [...PERMISSIONS, "--allow-run"];
const ignore = Deno.build.os !== "linux" || missing("Xvfb", "xclip");
const getMail = (
  box: Sandbox,
) => ["get", "mail", "-c", "--passphrase-file", box.file("p", PASSPHRASE)];

Deno.test("--detach returns with the secret copied, and in no argument, variable or file", {
  ignore,
}, async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  await using display = await startX();
  const result = await box.tuck(["get", "mail", "-c", "--detach"], {
    env: display.env,
    permissions,
  });
  const stderr = 'tuck: copied the password of "mail"; clearing in 45 seconds\n';
  assert.deepEqual(result, { code: 0, stdout: "", stderr });
  assert.equal(await display.paste(), SECRET);
  const [{ args, env }] = backgroundTimers(box);
  assert.doesNotMatch(args + env, /hunter2|correct horse/);
  assert.equal((await run(["grep", "-rl", "hunter2", box.folder])).stdout, "");
  await endBackgroundTimer(box);
  assert.equal(await display.paste(), "");
  assert.deepEqual([...Deno.readDirSync(box.path("run"))], []);
});

Deno.test("the background timer clears when the time is up, but only its own copy", async () => {
  using box = new Sandbox();
  const { env, paste } = fileClipboard(box);
  for (const [held, left] of [[SECRET, ""], ["a shopping list", "a shopping list"]]) {
    box.file("clipboard", held);
    const expiresAt = Date.now() + 1000;
    const stdin = JSON.stringify({ secret: SECRET, route: "system", verified: true, expiresAt });
    await box.ok([BACKGROUND_TIMER], { stdin, env, permissions });
    assert.deepEqual([paste(), Date.now() >= expiresAt], [left, true]);
  }
});

Deno.test("q or Ctrl-Z in a countdown gives the shell back, and the copy outlasts the terminal", {
  ignore,
}, async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  await using display = await startX();
  for (const key of ["q", "ctrl+z"]) {
    {
      await using tuck = await box.terminal(getMail(box), { env: display.env, permissions });
      await tuck.expect("q gives the shell back");
      await tuck.send("unseen");
      await tuck.press(key);
      await tuck.expectExit(0);
      assert.deepEqual([tuck.mode().echo, tuck.output().includes("unseen")], [true, false]);
    }
    assert.equal(await display.paste(), SECRET);
    await endBackgroundTimer(box);
    assert.equal(await display.paste(), "");
  }
});

Deno.test(
  "a countdown in a background job reads no keys, so it is not stopped",
  { ignore },
  async () => {
    using box = await Sandbox.with(`mail ${SECRET}`);
    await using display = await startX();
    const script = `set -m; tuck ${getMail(box).join(" ")} & read line; kill %1; wait %1`;
    await using shell = await box.spawn(["bash", "-c", script], { env: display.env, permissions });
    await shell.expect("Ctrl-C clears it now");
    await shell.send("\r");
    await shell.expectExit(143);
    assert.deepEqual([await display.paste(), shell.output().includes("q gives")], ["", false]);
  },
);

Deno.test("a viewer that quits after a copy detaches", { ignore }, async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  await using display = await startX();
  await using viewer = await box.terminal(getMail(box).slice(3), { env: display.env, permissions });
  await viewer.expectScreen("mail");
  await viewer.send("cq");
  await viewer.expectExit(0);
  assert.equal(await display.paste(), SECRET);
  await endBackgroundTimer(box);
  assert.equal(await display.paste(), "");
});

Deno.test("a tuck that may not start another stays, and clears the copy itself", async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  const { env, paste } = fileClipboard(box);
  await using tuck = await box.terminal([...getMail(box), "--detach"], {
    env,
    permissions: [...PERMISSIONS, "--allow-run=pbcopy,pbpaste"],
  });
  await tuck.expect(/--allow-run=.*, so tuck stays[^]*Ctrl-C clears it now/);
  assert.equal(paste(), SECRET);
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  assert.equal(paste(), "");
});

Deno.test("a detached copy through the terminal is cleared there; unasked, tuck stays", {
  ignore,
}, async () => {
  using box = await Sandbox.with("mail hunter2");
  const options = { env: { TERM: "xterm" }, permissions };
  const script = `tuck ${getMail(box).join(" ")} --detach; echo back; read line`;
  await using shell = await box.spawn(["sh", "-c", script], options);
  await shell.expect(/keep this terminal open[^]*back/);
  await endBackgroundTimer(box);
  await eventually("the terminal is told to clear", () => shell.output().includes("]52;c;\x07"));

  await using pick = await box.terminal(["pick", "mail", ...getMail(box).slice(3)], options);
  await pick.expect("Ctrl-C clears it now");
  await pick.press("ctrl+c");
  await pick.expectExit(130);
});

Deno.test("in tmux, the background timer deletes the copy's buffer and no other", {
  ignore: ignore || missing("tmux"),
}, async () => {
  using box = await Sandbox.with("mail hunter2");
  const tmux = ["tmux", "-S", box.path("tmux"), "-f", box.file("tmux.conf", "set-buffer mine\n")];
  const buffers = async () =>
    (await run([...tmux, "list-buffers", "-F", "#{buffer_sample}"])).stdout;
  await using stack = new AsyncDisposableStack();
  await run([...tmux, "new", "-d", "cat"]);
  stack.defer(async () => void await run([...tmux, "kill-server"]));
  const env = { TMUX: `${box.path("tmux")},0,0` };
  await box.ok(["get", "mail", "-c", "--detach"], { env, permissions });
  assert.equal(await buffers(), "hunter2\nmine\n");
  await endBackgroundTimer(box);
  assert.equal(await buffers(), "mine\n");
});

Deno.test(
  "-c copies a generated password, which is the one that is stored",
  { ignore },
  async () => {
    using box = await Sandbox.with("mail hunter2");
    const { env, paste } = fileClipboard(box);
    for (const args of [["gen"], ["add", "bank", "-g"], ["set", "mail", "-g"]]) {
      const { code, stdout, stderr } = await box.tuck([...args, "-c", "--detach"], {
        env,
        permissions,
      });
      assert.deepEqual([code, stdout, paste().length, stderr.includes(paste())], [
        0,
        "",
        24,
        false,
      ]);
      if (args[1]) assert.equal((await box.open()).get(args[1])!.fields.password, paste());
      await endBackgroundTimer(box);
    }
  },
);

Deno.test("-c without a clipboard or --generate, or --detach without -c, changes nothing", async () => {
  using box = await Sandbox.with("mail hunter2");
  const before = box.bytes();
  const cases = {
    "set mail -gc": 1,
    "add bank -gc": 1,
    "add bank -c": 2,
    "set mail -g --detach": 2,
    "get mail --detach": 2,
    "gen --detach": 2,
  };
  for (const [line, code] of Object.entries(cases)) {
    const result = await box.tuck(line.split(" "), { env: { PATH: "" } });
    assert.deepEqual([result.code, result.stdout, box.bytes()], [code, "", before], line);
  }
});
