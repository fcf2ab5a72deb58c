import { EndOfInputError, TooLongError } from "./errors.ts";
import { chordOf } from "./key.ts";
import { MAX_LENGTH } from "./limits.ts";
import { LineDisplay } from "./line_display.ts";
import { LineEditor } from "./line_editor.ts";
import { printable } from "./printable.ts";
import { holdPrints, onPrint } from "./printing.ts";
import { checkInterrupt, keysOfAnswer } from "./prompt.ts";
import type { ReadLineOptions } from "./read_line.ts";
import type { Terminal } from "./terminal.ts";

/** The dialogue of `readLine` on a terminal that is already raw. */
export async function askLine(
  terminal: Terminal,
  prompt: string,
  options: ReadLineOptions,
): Promise<string> {
  const { maxLength = MAX_LENGTH, interruptKeys = ["ctrl+c"], signal } = options;
  let line = new LineEditor(options);
  const display = new LineDisplay(terminal, prompt, options);
  using _redrawing = terminal.onRedraw((reason) => {
    if (reason === "resize") display.restartRow();
    else display.start();
    display.show(line);
  });
  using _printing = options.position ? holdPrints(terminal) : onPrint(terminal, (print) => {
    display.stepAside(print);
    display.show(line);
  });
  display.start();
  display.show(line);
  try {
    for await (const pressed of keysOfAnswer(terminal.keys({ signal }), () => line.text)) {
      const verdict = options.beforeKey?.(pressed, line);
      if (verdict instanceof LineEditor) {
        line = verdict;
        options.afterKey?.(pressed, line);
      } else if (verdict !== null) {
        const key = verdict ?? pressed;
        const chord = chordOf(key);
        checkInterrupt(key, interruptKeys);
        if (chord === "ctrl+d" && line.text === "") throw new EndOfInputError();
        if (chord === "ctrl+l") display.clearScreen();
        const before = line;
        line = line.press(key);
        if (line.overflowed && !before.overflowed) display.ring();
        options.afterKey?.(key, line);
        if (key.name === "enter") {
          display.show(line);
          if (line.overflowed) throw new TooLongError(maxLength);
          const complaint = await options.validate?.(line.text);
          if (!complaint) break;
          display.complain(printable(complaint));
          line = new LineEditor({ ...options, text: "" });
        }
      }
      if (!terminal.hasKeys) display.show(line);
    }
    return line.text;
  } finally {
    display.finish(options.clearLine ?? false);
  }
}
