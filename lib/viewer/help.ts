import type { Line } from "./spans.ts";

const KEYS: readonly (readonly [keys: string, meaning: string])[] = [
  ["j k ↓ ↑", "move; also PageDown and PageUp"],
  ["g G", "first, last; also Home and End"],
  ["/", "filter by name, username or site; Escape clears it"],
  ["enter", "reveal or hide"],
  ["space", "more of a long value; Backspace goes back"],
  ["tab → ←", "all fields and the one-time code, and back"],
  ["c", "copy the password, or the selected field"],
  ["b", "copy the username"],
  ["o", "copy the one-time code"],
  ["H", "history; there r restores the selected value"],
  ["a", "add an entry"],
  ["e", "edit or rename"],
  ["d", "remove"],
  ["u", "undo"],
  ["ctrl+z", "suspend"],
  ["q", "quit"],
];

/** The help page. */
export function helpLines(): Line[] {
  return KEYS.map(([keys, meaning]) => [["  "], [keys.padEnd(9), "accent"], [meaning]]);
}
