import { moveTo, standardTerminal } from "../../terminal/device/mod.ts";
import { chordOf } from "../../terminal/keys/mod.ts";
import { redactedScreen } from "../screen/mod.ts";
import type { Connection } from "./connection.ts";
import type { InteractOptions, Program } from "./program.ts";
import type { Sender } from "./sending.ts";

// Resets what the program may have left set: styles, cursor-key and keypad modes, mouse and focus
// reports, bracketed paste, wrapping and a hidden cursor.
const RESET = "\x1b[m\x1b[?1l\x1b>\x1b[?1000;1002;1003;1004;1006;2004l\x1b[?7;25h";

/** Implements `Program.interact`. What the person types may be a secret, so no observer sees it. */
export async function interact(
  program: Program,
  connection: Connection,
  sender: Sender,
  { terminal = standardTerminal(), signal }: InteractOptions,
): Promise<void> {
  using _raw = terminal.raw();
  const ansi = terminal.display === "ansi";
  const done = new AbortController();
  const stop = AbortSignal.any([done.signal, ...signal ? [signal] : []]);
  // Resizing fails only once the program is gone, which the wait below reports.
  const fit = () => program.resize(terminal.size().columns, terminal.size().rows).catch(() => {});
  await fit();
  using _resizing = terminal.onRedraw(fit);

  const passKeys = async () => {
    const options = { signal: stop, bracketedPaste: false, suspend: false };
    for await (const key of terminal.keys(options)) {
      if (chordOf(key) === "ctrl+]") return;
      const run = (stop: AbortSignal) => connection.link.write(key.raw, stop);
      await sender.deliver({ action: "pass on a key", run }, { signal: stop }).catch((error) => {
        if (!connection.ended) throw error;
      });
    }
  };
  terminal.write(
    ansi ? currentScreen(connection) : redactedScreen(connection.screen, connection.secrets),
  );
  // The person's terminal would add a carriage return to a bare line feed. ESC D only moves down.
  connection.mirror = (text) => terminal.write(ansi ? text.replace(/(?<!\r)\n/g, "\x1bD") : text);
  const waits = [
    passKeys(),
    connection.conditions.until(() => connection.exit, { timeout: Infinity, signal: stop }),
  ];
  try {
    await Promise.race(waits);
  } finally {
    done.abort();
    await Promise.allSettled(waits);
    connection.mirror = undefined;
    connection.buffer.takeAll();
    if (ansi) terminal.write((connection.screen.isAlternate ? "\x1b[?1049l" : "") + RESET);
    if (connection.screen.cursor().column > 0) terminal.write("\r\n");
  }
}

/** Draws what the program shows, without its colours, and sets the modes that change the keys. */
function currentScreen({ screen, secrets }: Connection): string {
  const { applicationCursorKeysMode, bracketedPasteMode } = screen.modes;
  const modes = (applicationCursorKeysMode ? "\x1b[?1h" : "") +
    (bracketedPasteMode ? "\x1b[?2004h" : "");
  const cursor = screen.cursor();
  const rows = redactedScreen(screen, secrets).split("\n");
  if (screen.isAlternate) return `${modes}\x1b[?1049h\x1b[H${rows.join("\r\n")}${moveTo(cursor)}`;
  const above = Array.from({ length: cursor.row + 1 }, (_, row) => rows[row] ?? "");
  return `${modes}\r${above.join("\r\n")}\x1b[${cursor.column + 1}G`;
}
