// A scripted stand-in for pinentry.

import type { Sandbox } from "./cli.ts";

export const CANCEL = "echo 'ERR 83886179 Operation cancelled <Pinentry>'";
export const YES = "echo OK";
/** The window stays open. The file `window` then holds the id of the process that shows it. */
export const STAYS_OPEN = `sh -c 'echo $$ >"$1.new"; mv "$1.new" "$1"; exec sleep 600' sh window`;

/** The person enters this text, given as it is on the wire. */
export const enters = (data: string) => `printf '%s\\n' 'D ${data}' OK`;

/**
 * Installs a dialog that does one of `steps`, which are shell commands, for each window in turn.
 * They run in the sandbox's folder.
 */
export function fakePinentry(box: Sandbox, ...steps: string[]) {
  const log = box.file("pinentry.log", "");
  const script = `#!/bin/sh
    cd '${box.folder}'
    echo 'OK Pleased to meet you'
    while IFS= read -r line; do
      printf '%s\\n' "$line" >>pinentry.log
      case $line in
        GETPIN | CONFIRM)
          case $(grep -cE '^(GETPIN|CONFIRM)$' pinentry.log) in
            ${steps.map((step, i) => `${i + 1}) ${step} ;;`).join("\n")}
            *) exit 1 ;;
          esac ;;
        *) echo OK ;;
      esac
    done`;
  const program = box.file("pinentry", script, 0o700);
  return {
    program,
    env: { TUCK_PINENTRY: program },
    /** The lines that each window was sent, but for those that every window gets. */
    windows: () =>
      Deno.readTextFileSync(log).split("SETTIMEOUT 300\nSETTITLE tuck\n").slice(1)
        .map((lines) => lines.trimEnd().split("\n")),
  };
}
