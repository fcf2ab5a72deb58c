// Where tuck asks while stdin carries data.

import {
  controllingDevice,
  controllingTerminal,
  systemOf,
  Terminal,
} from "../terminal/device/mod.ts";
import { isGranted } from "../terminal/permissions.ts";

let terminal: Terminal | undefined;

/**
 * The controlling terminal. With stderr in a log, a question would wait there unseen, so it is shown
 * on the terminal itself. Deno opens that for writing only under `--allow-all`, so a shell writes it.
 */
export function ownTerminal(): Terminal {
  const system = systemOf(Deno.build.os);
  const hasShell = Deno.build.os !== "windows" && isGranted({ name: "run", command: "/bin/sh" });
  if (Deno.stderr.isTerminal() || !hasShell) return controllingTerminal();
  return terminal ??= new Terminal({
    ...controllingDevice(system),
    // As for a file, only the questions are written, and nothing that is typed.
    write(text) {
      const args = ["-c", `printf %s "$1" >${system.ttyPath}`, "sh", text];
      new Deno.Command("/bin/sh", { args }).outputSync();
    },
  });
}
