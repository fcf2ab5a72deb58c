// Asking the person, on a terminal or through a pipe, and telling them things on stderr. It knows
// nothing of flags or commands.
//
// Imported directly, so that a command that asks nothing does not load them:
// Doors: input_hint.ts, keyboard.ts

export { clearStatus, note, showStatus } from "./notes.ts";
export { TerminalPerson } from "./person.ts";
