import assert from "node:assert/strict";
import { TimedClip } from "../../lib/cli/clip.ts";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { missing, pathOf } from "../support/programs.ts";

const SECRET = "Éç🔑 $(x)";
const permissions = [...PERMISSIONS, "--allow-run"];

/** An X server of the test's own, and its clipboard. */
async function startDisplay() {
  const args = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "8x8x8"];
  const server = new Deno.Command("Xvfb", { args, stdout: "piped", stderr: "null" }).spawn();
  const reader = server.stdout.getReader();
  const env = { DISPLAY: `:${parseInt(new TextDecoder().decode((await reader.read()).value))}` };
  const paste = async () => (await run(["xclip", "-selection", "clipboard", "-o"], { env })).stdout;
  return {
    env,
    copy: (stdin: string) =>
      run(["sh", "-c", "xclip -selection clipboard >/dev/null 2>&1"], { env, stdin }),
    paste,
    /** The program that copies returns before its child owns the selection. */
    async comesToHold(text: string) {
      for (const deadline = Date.now() + 20_000; await paste() !== text;) {
        assert.ok(Date.now() < deadline, `the clipboard never held "${text}"`);
      }
    },
    async [Symbol.asyncDispose]() {
      server.kill();
      await Promise.all([server.status, reader.cancel()]);
    },
  };
}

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
    await using display = await startDisplay();
    Deno.mkdirSync(box.path("only"));
    Deno.symlinkSync(pathOf(program)!, box.path(`only/${program}`));
    await using tuck = await copying(box, { ...display.env, PATH: box.path("only") });
    await tuck.expect("Clearing the clipboard in 4");
    await display.comesToHold(SECRET);
    // As a signal to tuck alone, so that it is tuck that clears, not the death of the selection's owner.
    Deno.kill(tuck.pid!, "SIGINT");
    await tuck.expect("no longer holds");
    await display.comesToHold("");
    await tuck.expectExit(130);
    assert.doesNotMatch(tuck.output(), /Éç/);
  });
}

Deno.test("something else that was copied meanwhile is not cleared", {
  ignore: missing("Xvfb", "xclip"),
}, async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  await using display = await startDisplay();
  await using tuck = await copying(box, display.env);
  await display.comesToHold(SECRET);
  await display.copy("a shopping list");
  await display.comesToHold("a shopping list");
  await tuck.expect("Ctrl-C clears it now");
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  assert.equal(await display.paste(), "a shopping list");
});

Deno.test("a copy in the viewer outlasts quitting, to be pasted", {
  ignore: missing("Xvfb", "xclip"),
}, async () => {
  using box = await Sandbox.with(`mail ${SECRET}`);
  await using display = await startDisplay();
  await using tuck = await copying(box, display.env, []);
  await tuck.send("cq");
  await tuck.expect("Ctrl-C clears it now");
  await display.comesToHold(SECRET);
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  await display.comesToHold("");
});

Deno.test('a clipboard program that fails is an error, never "copied"; it gets no secret as an argument', async () => {
  using box = await Sandbox.with("mail hunter2");
  box.file("only/wl-copy", '#!/bin/sh\nread -r input; echo "$* <$input" >seen; exit 7\n', 0o700);
  const env = { PATH: box.path("only"), WAYLAND_DISPLAY: "none" };
  const { code, stderr } = await box.tuck(["get", "mail", "--clip"], { env, permissions });
  assert.deepEqual([code, stderr.split("\n")[0]], [1, "tuck: wl-copy failed with exit code 7"]);
  assert.equal(Deno.readTextFileSync(box.path("seen")), "--type text/plain <hunter2\n");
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
  await using tuck = await copying(box, { PATH: "" });
  await tuck.expect("Ctrl-C clears it now");
  await tuck.press("ctrl+c");
  await tuck.expectExit(130);
  const sequences = tuck.output().split("\x1b]52;c;").slice(1).map((rest) => rest.split("\x07")[0]);
  assert.deepEqual(sequences, [btoa("hunter2"), ""]);
});

Deno.test("when its time is up the latest copy is cleared, unprompted", async () => {
  const written: string[] = [];
  const cleared = Promise.withResolvers<void>();
  await using clip = new TimedClip(0.05, () => ({
    write(text) {
      if (written.push(text) === 3) cleared.resolve();
      return Promise.resolve();
    },
    holds: (text) => Promise.resolve(written.at(-1) === text),
  }));
  await Promise.all([clip.copy("first"), clip.copy("second"), cleared.promise]);
  assert.deepEqual(written, ["first", "second", ""]);
});
