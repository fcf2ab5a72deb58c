import { canRedraw, TuckError, variable } from "../base/mod.ts";
import type { Clipboard } from "./clipboard.ts";
import { desktopClipboard, type Tool, TOOLS } from "./desktop.ts";
import { terminalClipboard } from "./osc52.ts";
import { isInstalled } from "./program.ts";
import { tmuxClipboard } from "./tmux.ts";

/** The system's clipboard, or else tmux's, or else the terminal's. */
export async function findClipboard(): Promise<Clipboard> {
  const installed = TOOLS.filter(({ copy }) => isInstalled(copy[0]));
  // Over SSH, xclip may be installed and have no display, while the terminal has a clipboard.
  const tool = installed.find(({ display }) => !display || variable(display));
  if (tool) return desktopClipboard(tool);
  const tmux = await tmuxClipboard();
  if (tmux) return tmux;
  if (canRedraw()) return terminalClipboard();
  if (installed.length > 0) return onDefaultDisplay(installed[0]);
  throw new TuckError("there is no clipboard to copy to", {
    hint: "install wl-clipboard, xclip or xsel, or run tuck in a terminal",
  });
}

/** wl-copy finds the default display without its variable. If it fails, there is no display. */
function onDefaultDisplay(tool: Tool): Clipboard {
  const clipboard = desktopClipboard(tool);
  return {
    ...clipboard,
    write: (text) =>
      clipboard.write(text).catch((cause) => {
        throw new TuckError("there is no display or terminal to copy to", {
          hint:
            "neither DISPLAY nor WAYLAND_DISPLAY is set; run tuck on a desktop or in a terminal",
          cause,
        });
      }),
  };
}
