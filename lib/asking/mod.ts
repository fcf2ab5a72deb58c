// Asking the person, on a terminal, through a pipe or in a dialog, and telling them things on
// stderr. It knows nothing of commands. dialog/ can be used alone, by a program that has no
// terminal.
//
// Imported directly, so that a command that asks nothing does not load them:
// Doors: input_hint.ts, interrupt.ts, keyboard.ts

export { type AskMode, OR_UNLOCK } from "./ask_mode.ts";
export { clearStatus, note, showStatus } from "./notes.ts";
export { CommandPerson } from "./person.ts";
