import { check, checkNumber } from "../checks.ts";
import { InvalidAnswerError } from "../errors.ts";
import { ask, type PromptOptions } from "./prompt.ts";

/** Options of {@linkcode select}. */
export interface SelectOptions<Item = string>
  extends Omit<PromptOptions, "validate" | "maxLength"> {
  /** The text that stands for an item. Default `String`. */
  label?: (item: Item) => string;
  /** The most items shown at once. Default 10. */
  rows?: number;
  /** Whether to wipe the prompt's row afterwards, instead of leaving the choice on it. */
  clearLine?: boolean;
}

/**
 * Asks for one of the items. Typing narrows the list, Up and Down move in it, and Enter chooses. If
 * the input is not a terminal, it takes one line, an item's whole label, and writes nothing.
 *
 * @throws {InterruptedError} on Ctrl-C, Escape or a signal.
 * @throws {EndOfInputError} on Ctrl-D with nothing typed, or if the input ends first.
 * @throws {InvalidAnswerError} if a piped line is the label of no item, or of several.
 * @throws {RangeError} if there are no items.
 */
export async function select<Item>(
  prompt: string,
  items: readonly Item[],
  options: SelectOptions<Item> = {},
): Promise<Item> {
  if (items.length === 0) throw new RangeError("there are no items to select from");
  const { label = String, ...rest } = options;
  const labels = items.map((item) => label(item));
  check(labels.every((text) => typeof text === "string"), "label must return a string");
  checkNumber("rows", options.rows);
  const index = await ask(
    prompt,
    { ...rest, labels },
    async () => (await import("./select_prompt.ts")).askChoice,
    (line) => {
      const index = labels.indexOf(line);
      if (index < 0) throw new InvalidAnswerError("the answer is not one of the choices");
      if (index === labels.lastIndexOf(line)) return index;
      throw new InvalidAnswerError("the answer fits more than one of the choices");
    },
  );
  return items[index];
}
