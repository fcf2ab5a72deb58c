// The process that clears a detached copy.

import assert from "node:assert/strict";
import { BACKGROUND_TIMER } from "../../lib/context/flags.ts";
import type { Sandbox } from "./cli.ts";
import { eventually } from "./displays.ts";

/** The background timers that were started in this sandbox, as Linux's /proc shows them. */
export function backgroundTimers(box: Sandbox) {
  return [...Deno.readDirSync("/proc")].flatMap(({ name }) => {
    try {
      const [args, env] = ["cmdline", "environ"]
        .map((file) => Deno.readTextFileSync(`/proc/${name}/${file}`));
      const isOurs = args.includes(BACKGROUND_TIMER) && env.includes(box.folder);
      return isOurs ? [{ pid: Number(name), args, env }] : [];
    } catch {
      return [];
    }
  });
}

/** Makes the sandbox's one background timer clear its copy now, and waits until it has ended. */
export async function endBackgroundTimer(box: Sandbox) {
  const timers = backgroundTimers(box);
  assert.equal(timers.length, 1);
  Deno.kill(timers[0].pid, "SIGTERM");
  await eventually("the timer has ended", () => backgroundTimers(box).length === 0);
}

/** A clipboard in a file, for a test that is not about the clipboard's programs. */
export function fileClipboard(box: Sandbox) {
  const path = box.file("clipboard", "");
  const copy = `#!/bin/sh\nIFS= read -r text; printf %s "$text" >'${path}'\n`;
  box.file("clipboard-bin/pbcopy", copy, 0o700);
  const paste = `#!/bin/sh\nIFS= read -r text <'${path}'; printf %s "$text"\n`;
  box.file("clipboard-bin/pbpaste", paste, 0o700);
  const rest = box.env.PATH ?? Deno.env.get("PATH");
  return {
    env: { PATH: `${box.path("clipboard-bin")}:${rest}` },
    paste: () => Deno.readTextFileSync(path),
  };
}
