// Displays of a test's own, so that no test touches the user's clipboard.

import assert from "node:assert/strict";
import { run } from "./cli.ts";

const NOBODY = 65534;

/** Waits until the condition holds. */
export async function eventually(what: string, condition: () => boolean | Promise<boolean>) {
  for (const deadline = Date.now() + 20_000; !await condition();) {
    assert.ok(Date.now() < deadline, `never came true: ${what}`);
    await new Promise((resume) => setTimeout(resume, 10));
  }
}

/** An X server, and its clipboard. A test that opens a window gives a larger `screen`. */
export async function startX(screen = "8x8x8") {
  const args = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", screen];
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
    comesToHold: (text: string) =>
      eventually(`the clipboard holds "${text}"`, async () => await paste() === text),
    async [Symbol.asyncDispose]() {
      server.kill();
      await Promise.all([server.status, reader.cancel()]);
    },
  };
}

/** A Wayland compositor without a screen, and its clipboard. */
export async function startSway() {
  const folder = Deno.makeTempDirSync({ prefix: "tuck-sway-" });
  // sway refuses to run as root.
  const user = Deno.uid() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  if (user) Deno.chownSync(folder, NOBODY, NOBODY);
  const server = new Deno.Command("sway", {
    ...user,
    args: ["-c", "/dev/null"],
    env: { XDG_RUNTIME_DIR: folder, WLR_BACKENDS: "headless", WLR_RENDERER: "pixman" },
    cwd: folder,
    stdout: "null",
    stderr: "null",
  }).spawn();
  const env = { WAYLAND_DISPLAY: `${folder}/wayland-1` };
  const paste = () => run(["wl-paste", "--no-newline"], { env });
  await eventually("sway answers", async () => /No selection|Nothing/.test((await paste()).stderr));
  return {
    env,
    paste: async () => (await paste()).stdout,
    async [Symbol.asyncDispose]() {
      server.kill();
      await server.status;
      Deno.removeSync(folder, { recursive: true });
    },
  };
}
