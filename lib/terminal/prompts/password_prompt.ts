import { onPrint, type Terminal } from "../device/mod.ts";
import { SecretEditor } from "../editing/mod.ts";
import { MismatchError, TooLongError } from "../errors.ts";
import { MAX_LENGTH } from "../limits.ts";
import { printable } from "../text/mod.ts";
import { MaskDisplay } from "./mask_display.ts";
import { checkInterrupt, keysUntilAnswered, NOT_UTF8, validationMessage } from "./prompt.ts";
import type { ReadPasswordOptions } from "./prompt_options.ts";

const INTERRUPT_KEYS = ["ctrl+c", "ctrl+d"];
const TRYING_WITHOUT_BYTES = "that is not UTF-8 text; trying it without the bytes that are not";

/**
 * The interactive part of `readPassword` and `readPasswordReadings`. The terminal must already be
 * raw. An answer that has lost bytes is refused, unless it is `onlyToDecrypt`.
 */
export async function askPassword(
  terminal: Terminal,
  prompt: string,
  options: ReadPasswordOptions,
  onlyToDecrypt: boolean,
): Promise<string[]> {
  const { confirm, interruptKeys = INTERRUPT_KEYS } = options;
  let answer = await askOnce(terminal, prompt, options);
  while (true) {
    const message = answer.lostBytes && (!onlyToDecrypt || answer.text === "")
      ? NOT_UTF8
      : await validationMessage(answer.text, terminal, options, interruptKeys);
    if (!message) break;
    terminal.write(`${printable(message)}\r\n`);
    answer = await askOnce(terminal, prompt, options);
  }
  if (answer.lostBytes) terminal.write(`${TRYING_WITHOUT_BYTES}\r\n`);
  if (confirm) {
    const repeat = await askOnce(terminal, confirm === true ? "Repeat: " : confirm, options);
    if (repeat.lostBytes || repeat.text !== answer.text) throw new MismatchError();
  }
  return answer.readings;
}

async function askOnce(
  terminal: Terminal,
  prompt: string,
  options: ReadPasswordOptions,
): Promise<SecretEditor> {
  const { mask = "*", maxLength = MAX_LENGTH, interruptKeys = INTERRUPT_KEYS } = options;
  let secret = new SecretEditor(maxLength);
  const display = new MaskDisplay(terminal, prompt, mask);
  using _redrawing = terminal.onRedraw((reason) => {
    if (reason === "resize") return;
    display.start();
    display.show(secret.text);
  });
  using _printing = onPrint(terminal, (print) => {
    display.printAbove(print);
    display.show(secret.text);
  });
  // Bracketed paste is off, so a pasted password's line end submits it, as it does for sudo.
  const keys = terminal.keys({ signal: options.signal, bracketedPaste: false });
  display.start();
  try {
    for await (const key of keysUntilAnswered(keys, () => secret.text)) {
      checkInterrupt(key, interruptKeys);
      if (key.name === "enter") break;
      secret = secret.press(key);
      if (!terminal.hasKeys) display.show(secret.text);
    }
    display.show(secret.text);
  } finally {
    display.finish(options.clearLine ?? false);
  }
  if (secret.tooLong) throw new TooLongError(maxLength);
  return secret;
}
