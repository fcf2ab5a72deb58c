import { moveTo, standardTerminal } from "../../terminal/device/mod.ts";
import { chordOf } from "../../terminal/keys/mod.ts";
import { safeScreen } from "../screen/mod.ts";
import type { Connection } from "./connection.ts";
import type { InteractOptions, Program } from "./program.ts";
import type { Sender } from "./sending.ts";

// Styles, cursor keys, the keypad, mouse and focus reports, marked pastes, a hidden cursor, wrapping.
const RESET = "\x1b[m\x1b[?1l\x1b>\x1b[?1000;1002;1003;1004;1006;2004l\x1b[?7;25h";

/** Joins a person's terminal to the program. What they type is in no event: it may be a secret. */
export async function interact(
  program: Program,
  to: Connection,
  sender: Sender,
  { terminal = standardTerminal(), signal }: InteractOptions,
): Promise<void> {
  using _raw = terminal.raw();
  const ansi = terminal.display === "ansi";
  const done = new AbortController();
  const stop = AbortSignal.any([done.signal, ...signal ? [signal] : []]);
  // Sizes fail only once the program is gone, which the wait below reports.
  const fit = () => program.resize(terminal.size().columns, terminal.size().rows).catch(() => {});
  await fit();
  using _resizing = terminal.onRedraw(fit);

  const passKeys = async () => {
    const options = { signal: stop, bracketedPaste: false, suspend: false };
    for await (const key of terminal.keys(options)) {
      if (chordOf(key) === "ctrl+]") return;
      const run = (stop: AbortSignal) => to.link.write(key.raw, stop);
      await sender.deliver({ doing: "pass on a key", run }, { signal: stop }).catch((error) => {
        if (!to.ended) throw error;
      });
    }
  };
  terminal.write(ansi ? currentScreen(to) : safeScreen(to.screen, to.secrets));
  // The person's terminal would turn a bare line feed into a new line. Index only moves down.
  to.mirror = (text) => terminal.write(ansi ? text.replace(/(?<!\r)\n/g, "\x1bD") : text);
  const waits = [
    passKeys(),
    to.conditions.until(() => to.exit, { timeout: Infinity, signal: stop }),
  ];
  try {
    await Promise.race(waits);
  } finally {
    done.abort();
    await Promise.allSettled(waits);
    to.mirror = undefined;
    to.buffer.takeAll();
    if (ansi) terminal.write((to.screen.isAlternate ? "\x1b[?1049l" : "") + RESET);
    if (to.screen.cursor().column > 0) terminal.write("\r\n");
  }
}

/** Draws what the program shows, without its colours, and sets the modes that change the keys. */
function currentScreen({ screen, secrets }: Connection): string {
  const { applicationCursorKeysMode, bracketedPasteMode } = screen.modes;
  const modes = (applicationCursorKeysMode ? "\x1b[?1h" : "") +
    (bracketedPasteMode ? "\x1b[?2004h" : "");
  const cursor = screen.cursor();
  const rows = safeScreen(screen, secrets).split("\n");
  if (screen.isAlternate) return `${modes}\x1b[?1049h\x1b[H${rows.join("\r\n")}${moveTo(cursor)}`;
  const above = Array.from({ length: cursor.row + 1 }, (_, row) => rows[row] ?? "");
  return `${modes}\r${above.join("\r\n")}\x1b[${cursor.column + 1}G`;
}
