import { canRedraw, TuckError, variable } from "../base/mod.ts";
import type { Clipboard } from "./clipboard.ts";
import { desktopClipboard, TOOLS } from "./desktop.ts";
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
  // wl-copy finds the default display without the variable.
  if (installed.length > 0) return desktopClipboard(installed[0]);
  throw new TuckError("there is no clipboard to copy to", {
    hint: "install wl-clipboard, xclip or xsel, or run tuck in a terminal",
  });
}
