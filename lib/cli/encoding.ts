// Deno replaces each byte of an argument that is not UTF-8 with U+FFFD. Going on with that would
// store, or hand to a command, something that the person did not give.

import { isGranted, utf8Text } from "../base/mod.ts";
import { UsageError } from "../context/flags.ts";

/**
 * Refuses arguments that hold U+FFFD, unless the person really gave that character, as for an entry
 * that has it in its name.
 */
export function checkEncoding(argv: readonly string[]): void {
  const position = argv.findIndex((word) => word.includes("\ufffd")) + 1;
  if (position === 0 || isCommandLineUtf8()) return;
  throw new UsageError(`argument ${position} is not UTF-8 text`, {
    hint:
      "use UTF-8 in the terminal and in file names; `iconv -f latin1 -t UTF-8` converts Latin-1",
  });
}

/** False if that cannot be found out. Deno reads /proc only under `--allow-all`, so `cat` does. */
function isCommandLineUtf8(): boolean {
  if (Deno.build.os !== "linux" || !isGranted({ name: "run", command: "cat" })) return false;
  try {
    const args = [`/proc/${Deno.pid}/cmdline`];
    const { success, stdout } = new Deno.Command("cat", { args }).outputSync();
    return success && utf8Text(stdout) !== undefined;
  } catch {
    return false;
  }
}
