import { isGranted } from "../base/mod.ts";
import { controllingTerminal, systemOf, type Terminal } from "../terminal/device/mod.ts";

/**
 * Where to ask if not on stdin: the controlling terminal.
 *
 * Prompts normally go to stderr. If stderr is redirected to a log, the person would never see the
 * question, so it is written to /dev/tty instead. Deno opens /dev/tty for writing only under
 * `--allow-all`, so a shell does the writing.
 */
export function questionTerminal(): Terminal {
  const { ttyPath } = systemOf(Deno.build.os);
  const hasShell = Deno.build.os !== "windows" && isGranted({ name: "run", command: "/bin/sh" });
  if (Deno.stderr.isTerminal() || !hasShell) return controllingTerminal();
  return controllingTerminal().withOutput({
    // So prompts write the question and never echo the answer, and no secret reaches the shell's
    // arguments.
    isTerminal: () => false,
    writeSync(bytes) {
      const args = ["-c", `printf %s "$1" >${ttyPath}`, "sh", new TextDecoder().decode(bytes)];
      new Deno.Command("/bin/sh", { args }).outputSync();
      return bytes.length;
    },
  });
}
