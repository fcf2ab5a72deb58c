import { onPrint, type Terminal } from "../device/mod.ts";
import { LineEditor } from "../editing/mod.ts";
import { EndOfInputError } from "../errors.ts";
import { chordOf } from "../keys/mod.ts";
import { printable } from "../text/mod.ts";
import { ChoiceList } from "./choice_list.ts";
import { LineDisplay } from "./line_display.ts";
import { askLine } from "./line_prompt.ts";
import { checkInterrupt, keysUntilAnswered } from "./prompt.ts";
import { up } from "./wrapping.ts";

interface Choices {
  labels: readonly string[];
  rows?: number;
  clearLine?: boolean;
  interruptKeys?: readonly string[];
  signal?: AbortSignal;
}

/**
 * The interactive part of `select`, on a terminal that is already raw. Returns the label's index.
 */
export function askChoice(terminal: Terminal, prompt: string, options: Choices): Promise<number> {
  const { interruptKeys = ["ctrl+c", "escape"] } = options;
  const ask = terminal.display === "ansi" ? askInList : askByNumber;
  return ask(terminal, prompt, { ...options, interruptKeys });
}

async function askInList(terminal: Terminal, prompt: string, options: Choices): Promise<number> {
  const { labels, rows = 10, interruptKeys = [], signal } = options;
  const list = new ChoiceList(labels);
  const display = new LineDisplay(terminal, prompt, {});
  let query = new LineEditor();
  // The prompt and the count each take a row.
  const height = () => Math.max(1, Math.min(rows, terminal.size().rows - 2));
  const show = () => {
    display.show(query);
    terminal.write(below(list.rows(height(), terminal.size().columns - 1)));
  };
  using _redrawing = terminal.onRedraw((reason) => {
    if (reason === "resize") display.restartRow();
    else display.start();
    show();
  });
  using _printing = onPrint(terminal, (print) => {
    display.printAbove(print);
    show();
  });
  display.start();
  show();
  let chosen = "";
  const keys = terminal.keys({ signal, suspend: () => terminal.write("\x1b[J") });
  try {
    for await (const key of keysUntilAnswered(keys, () => query.text)) {
      checkInterrupt(key, interruptKeys);
      const chord = chordOf(key);
      if (chord === "ctrl+d" && query.text === "") throw new EndOfInputError();
      if (key.name === "enter" && list.choice !== undefined) break;
      if (key.name === "enter") display.ring();
      else if (chord === "ctrl+l") display.clearScreen();
      else if (!list.move(key, height())) query = query.press(key);
      list.narrow(query.text);
      if (!terminal.hasKeys) show();
    }
    chosen = labels[list.choice!];
    return list.choice!;
  } finally {
    display.restartRow();
    display.show({ text: chosen, cursor: 0 });
    display.finish(options.clearLine ?? false);
  }
}

/** Draws rows under the cursor's, and leaves the cursor where it is. */
function below(rows: readonly string[]): string {
  // ESC D moves down, scrolling if need be. That comes first, because the position that ESC 7 saves
  // and ESC 8 restores does not scroll with the window.
  const room = "\x1bD".repeat(rows.length) + up(rows.length);
  return `${room}\x1b7${rows.map((row) => `\r\n${row}\x1b[K`).join("")}\x1b[J\x1b8`;
}

/** Where the cursor cannot move, the list is written once and the answer is typed. */
async function askByNumber(terminal: Terminal, prompt: string, options: Choices): Promise<number> {
  const { labels, interruptKeys, signal, clearLine } = options;
  terminal.write(labels.map((label, index) => `${index + 1}) ${printable(label)}\r\n`).join(""));
  const indexOf = (answer: string) => {
    if (/^\d+$/.test(answer) && Number(answer) - 1 in labels) return Number(answer) - 1;
    const index = labels.indexOf(answer);
    return index === labels.lastIndexOf(answer) ? index : -1;
  };
  const validate = (answer: string) =>
    indexOf(answer) < 0 ? `type a number from 1 to ${labels.length}` : undefined;
  return indexOf(await askLine(terminal, prompt, { interruptKeys, signal, clearLine, validate }));
}
