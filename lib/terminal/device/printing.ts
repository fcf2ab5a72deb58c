/** Does what it must around a printed line: steps aside for it, or keeps it for later. */
export type MakeRoom = (print: () => void) => void;

// Kept here and not on `Terminal`, whose every member is public.
const occupants = new WeakMap<object, MakeRoom[]>();

/** What is being drawn on this terminal, innermost last. */
function occupantsOf(terminal: object): MakeRoom[] {
  if (!occupants.has(terminal)) occupants.set(terminal, []);
  return occupants.get(terminal)!;
}

/** Notes that two terminals draw in the same window. */
export function shareWindow(terminal: object, other: object): void {
  occupants.set(other, occupantsOf(terminal));
}

/** Calls `print` once whatever is on the terminal has made room. */
export function printOn(terminal: object, print: () => void): void {
  const makeRoom = occupantsOf(terminal).at(-1);
  if (makeRoom) makeRoom(print);
  else print();
}

/** Hands each printed line to `makeRoom`, until the result is disposed. */
export function onPrint(terminal: object, makeRoom: MakeRoom): Disposable {
  const list = occupantsOf(terminal);
  list.push(makeRoom);
  return {
    [Symbol.dispose]() {
      if (list.includes(makeRoom)) list.splice(list.indexOf(makeRoom), 1);
    },
  };
}

/** Keeps printed lines back until the result is disposed, where there is no "above" to print in. */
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
