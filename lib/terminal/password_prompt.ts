import { MismatchError, TooLongError } from "./errors.ts";
import { chordOf } from "./key.ts";
import { MAX_LENGTH } from "./limits.ts";
import { LineEditor } from "./line_editor.ts";
import { MaskDisplay } from "./mask_display.ts";
import { printable } from "./printable.ts";
import { checkInterrupt, keysOfAnswer } from "./prompt.ts";
import type { ReadPasswordOptions } from "./read_password.ts";
import type { Terminal } from "./terminal.ts";

/** The dialogue of `readPassword` on a terminal that is already raw. */
export async function askPassword(
  terminal: Terminal,
  prompt: string,
  options: ReadPasswordOptions,
): Promise<string> {
  const { validate, confirm } = options;
  let answer = await askOnce(terminal, prompt, options);
  for (let complaint; (complaint = await validate?.(answer));) {
    terminal.write(`${printable(complaint)}\r\n`);
    answer = await askOnce(terminal, prompt, options);
  }
  if (confirm) {
    const repeat = await askOnce(terminal, confirm === true ? "Repeat: " : confirm, options);
    if (repeat !== answer) throw new MismatchError();
  }
  return answer;
}

async function askOnce(
  terminal: Terminal,
  prompt: string,
  options: ReadPasswordOptions,
): Promise<string> {
  const { mask = "*", maxLength = MAX_LENGTH, interruptKeys = ["ctrl+c", "ctrl+d"] } = options;
  const empty = new LineEditor({ maxLength, keepLineBreaks: true });
  let line = empty;
  // Nobody can see what a masked answer lost, so only starting over makes up for an overflow.
  let cutShort = false;
  const display = new MaskDisplay(terminal, prompt, mask);
  using _ = terminal.onRedraw((reason) => {
    if (reason === "resize") return;
    display.start();
    display.show(line.text);
  });
  // Pastes go unmarked, so that the line end of a pasted password submits it, as it does for sudo.
  const keys = terminal.keys({ signal: options.signal, bracketedPaste: false });
  display.start();
  try {
    for await (const key of keysOfAnswer(keys, () => line.text)) {
      checkInterrupt(key, interruptKeys);
      if (key.name === "enter") break;
      const chord = chordOf(key);
      if (chord === "ctrl+u") line = empty;
      else if (chord === "backspace" || key.text !== "") line = line.press(key);
      cutShort = line.overflowed || (cutShort && line.text !== "");
      if (!terminal.hasKeys) display.show(line.text);
    }
    display.show(line.text);
  } finally {
    display.finish(options.clearLine ?? false);
  }
  if (cutShort) throw new TooLongError(maxLength);
  return line.text;
}
