import {
  controllingDevice,
  controllingTerminal,
  systemOf,
  Terminal,
} from "../terminal/device/mod.ts";
import { isGranted } from "../terminal/permissions.ts";

let terminal: Terminal | undefined;

/**
 * Where to ask while stdin carries data: the controlling terminal.
 *
 * Prompts normally go to stderr. If stderr is redirected to a log, the person would never see the
 * question, so it is written to /dev/tty instead. Deno opens /dev/tty for writing only under
 * `--allow-all`, so a shell does the writing.
 */
export function questionTerminal(): Terminal {
  const system = systemOf(Deno.build.os);
  const hasShell = Deno.build.os !== "windows" && isGranted({ name: "run", command: "/bin/sh" });
  if (Deno.stderr.isTerminal() || !hasShell) return controllingTerminal();
  return terminal ??= new Terminal({
    ...controllingDevice(system),
    // The device's display is "file" here, so prompts write the question and never echo the answer.
    // No secret reaches the shell's arguments.
    write(text) {
      const args = ["-c", `printf %s "$1" >${system.ttyPath}`, "sh", text];
      new Deno.Command("/bin/sh", { args }).outputSync();
    },
  });
}
