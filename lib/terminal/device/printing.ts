// Lets `Terminal.print` write a line while a prompt or a full screen is being drawn.

/** Decides when `print` runs: now, with the prompt wiped and drawn again, or later. */
export type PrintHandler = (print: () => void) => void;

// This is not a member of `Terminal`, where it would become public API.
const handlers = new WeakMap<object, PrintHandler[]>();

/** The handlers of whatever is being drawn on this terminal, innermost last. */
function handlersOf(terminal: object): PrintHandler[] {
  if (!handlers.has(terminal)) handlers.set(terminal, []);
  return handlers.get(terminal)!;
}

/** Notes that two terminals draw in the same window. */
export function shareWindow(terminal: object, other: object): void {
  handlers.set(other, handlersOf(terminal));
}

/** Calls `print`, through the innermost handler if there is one. */
export function printOn(terminal: object, print: () => void): void {
  const handler = handlersOf(terminal).at(-1);
  if (handler) handler(print);
  else print();
}

/** Hands each printed line to `handler`, until the result is disposed. */
export function onPrint(terminal: object, handler: PrintHandler): Disposable {
  const list = handlersOf(terminal);
  list.push(handler);
  return {
    [Symbol.dispose]() {
      if (list.includes(handler)) list.splice(list.indexOf(handler), 1);
    },
  };
}

/** Holds printed lines back until the result is disposed. A full screen has no room for them. */
export function holdPrints(terminal: object): Disposable {
  const held: (() => void)[] = [];
  const holding = onPrint(terminal, (print) => held.push(print));
  return {
    [Symbol.dispose]() {
      holding[Symbol.dispose]();
      for (const print of held.splice(0)) printOn(terminal, print);
    },
  };
}
