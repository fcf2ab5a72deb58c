import { foregroundKeyboard, keyboard } from "../../asking/keyboard.ts";
import { note } from "../../asking/mod.ts";
import { isGranted, TuckError } from "../../base/mod.ts";
import { findTypingTool, type TypeText } from "../../clipboard/mod.ts";
import type { Terminal } from "../../terminal/device/mod.ts";
import { KeyWatch } from "./key_watch.ts";

const SECONDS_TO_SWITCH = 3;
/** How long the last typed key may take to come back through a terminal's window. */
const ARRIVAL_MS = 300;

/**
 * Checks that tuck can type here, so that a missing program is reported before any question.
 *
 * @returns a function that types a secret. `what` names it for the person.
 */
export function prepareTyping(): (secret: string, what: string) => Promise<void> {
  const typeText = findTypingTool();
  return async (secret, what) => {
    // Enter would send a form half filled, and Tab would put the rest into another field.
    if (/\p{Cc}/u.test(secret)) {
      throw new TuckError(`${what} has a line end or another control key, so it is not typed`, {
        hint: "leave out --type to copy it",
      });
    }
    const terminal = ownTerminal();
    if (terminal) await typeFromTerminal(terminal, typeText, secret);
    else await typeText(secret);
    note(`typed ${what}`);
  };
}

/** The terminal that the person started tuck from, as opposed to a key binding. */
function ownTerminal(): Terminal | undefined {
  // With only some programs allowed, tuck may be unable to find out about its job.
  if (!isGranted({ name: "run" }) && Deno.stdin.isTerminal()) return keyboard();
  return foregroundKeyboard();
}

/**
 * Started from a terminal, tuck's own window has the focus. The person gets time to leave it. If
 * they stay, tuck swallows the keys, which would otherwise show and end up at the shell's prompt.
 */
async function typeFromTerminal(
  terminal: Terminal,
  typeText: TypeText,
  secret: string,
): Promise<void> {
  note(`typing in ${SECONDS_TO_SWITCH} seconds: click where it should go; Ctrl-C cancels`);
  using _ = terminal.raw();
  await using keys = new KeyWatch(terminal, []);
  const pause = async (ms: number): Promise<void> => {
    await Promise.race([keys.pressed, new Promise((resume) => setTimeout(resume, ms))]);
  };
  await pause(SECONDS_TO_SWITCH * 1000);
  const before = keys.ignored;
  await typeText(secret);
  await pause(ARRIVAL_MS);
  if (keys.ignored === before) return;
  throw new TuckError("this terminal still had the focus, so tuck dropped what it typed", {
    hint: "switch to the other window in time, or start `tuck pick --type` from a key binding",
  });
}
