// tmux ignores OSC 52 by default, and otherwise keeps the text in a buffer that no sequence clears.
// So tuck makes the buffer itself, and has tmux pass it on to the terminal.

import { TuckError, variable } from "../base/mod.ts";
import type { Clipboard } from "./clipboard.ts";
import { feed, isAllowedToRun, isInstalled, query } from "./program.ts";

const BLANK_BUFFER = "tuck-blank";

/** The clipboard of the tmux that tuck runs in, if it answers and is 3.2 or later (for `-w`). */
export async function tmuxClipboard(): Promise<Clipboard | undefined> {
  const server = variable("TMUX")?.split(",")[0];
  if (!server || !isInstalled("tmux") || !isAllowedToRun("tmux")) return undefined;
  const { stdout: version } = await query(["tmux", "display-message", "-p", "#{version}"]);
  if (version.trim() === "" || /^([12]\.|3\.[01](?!\d))/.test(version)) return undefined;

  const clipboard: Clipboard = {
    route: "tmux",
    name: `TMUX=${server}`,
    async write(text) {
      const before = await buffers();
      // The buffer gets no name of ours, because tmux's paste key ignores named buffers.
      await feed(["tmux", "load-buffer", "-w", "-"], new TextEncoder().encode(text));
      clipboard.ownCopy = (await buffers()).findLast((name) => !before.includes(name));
    },
    holds: () => Promise.resolve(undefined),
    async deleteOwnCopy() {
      if (clipboard.ownCopy && (await buffers()).includes(clipboard.ownCopy)) {
        await tmux("delete-buffer", "-b", clipboard.ownCopy);
      }
    },
    async clear() {
      // A space, because tmux does not pass on an empty text.
      await tmux("set-buffer", "-w", "-b", BLANK_BUFFER, " ");
      await tmux("delete-buffer", "-b", BLANK_BUFFER);
    },
  };
  return clipboard;
}

/** The names of tmux's buffers, newest first. */
async function buffers(): Promise<string[]> {
  return (await tmux("list-buffers", "-F", "#{buffer_name}")).split("\n");
}

async function tmux(command: string, ...args: string[]): Promise<string> {
  const { success, stdout } = await query(["tmux", command, ...args]);
  if (!success) throw new TuckError(`tmux ${command} failed`);
  return stdout;
}
