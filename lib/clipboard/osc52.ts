import { variable } from "../base/mod.ts";
import { writerTo } from "../terminal/device/output.ts";
import type { Clipboard } from "./clipboard.ts";

/** The terminal's clipboard, through OSC 52. A terminal may ignore that, and never confirms it. */
export function terminalClipboard(): Clipboard {
  const send = (text: string): Promise<void> => {
    writerTo(Deno.stderr)(`\x1b]52;c;${new TextEncoder().encode(text).toBase64()}\x07`);
    return Promise.resolve();
  };
  return {
    route: "terminal",
    name: `terminal at ${variable("SSH_CONNECTION")?.split(" ")[0] ?? "this machine"}`,
    write: send,
    holds: () => Promise.resolve(undefined),
    // A tmux at the other end of SSH would not pass on an empty text.
    clear: () => send(/^(tmux|screen)/.test(variable("TERM") ?? "") ? " " : ""),
  };
}
