// tmux ignores OSC 52 by default, and otherwise keeps the text in a buffer that no sequence clears.
// So tuck makes the buffer itself, and has tmux pass it on to the terminal.

import { TuckError, variable } from "../base/mod.ts";
import type { Clipboard } from "./clipboard.ts";
import { feed, isInstalled, mayRun, query } from "./program.ts";

const BLANK_BUFFER = "tuck-blank";

/** The clipboard of the tmux that tuck runs in, if that answers and has `-w`, as 3.2 has. */
export async function tmuxClipboard(): Promise<Clipboard | undefined> {
  const server = variable("TMUX")?.split(",")[0];
  if (!server || !isInstalled("tmux") || !mayRun("tmux")) return undefined;
  const { stdout: version } = await query(["tmux", "display-message", "-p", "#{version}"]);
  if (version.trim() === "" || /^([12]\.|3\.[01](?!\d))/.test(version)) return undefined;

  let own: string | undefined;
  return {
    route: "tmux",
    name: `TMUX=${server}`,
    async write(text) {
      const before = await buffers();
      // Without a name, since the paste key takes only such buffers.
      await feed(["tmux", "load-buffer", "-w", "-"], new TextEncoder().encode(text));
      own = (await buffers()).findLast((name) => !before.includes(name));
    },
    holds: () => Promise.resolve(undefined),
    async withdraw() {
      if (own && (await buffers()).includes(own)) await tmux("delete-buffer", "-b", own);
    },
    async clear() {
      // A space, because tmux does not pass on an empty text.
      await tmux("set-buffer", "-w", "-b", BLANK_BUFFER, " ");
      await tmux("delete-buffer", "-b", BLANK_BUFFER);
    },
  };
}

/** Their names, newest first. */
async function buffers(): Promise<string[]> {
  return (await tmux("list-buffers", "-F", "#{buffer_name}")).split("\n");
}

async function tmux(command: string, ...args: string[]): Promise<string> {
  const { success, stdout } = await query(["tmux", command, ...args]);
  if (!success) throw new TuckError(`tmux ${command} failed`);
  return stdout;
}
