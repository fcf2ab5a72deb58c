// The clipboard programs, and the timer that clears a secret, in this process or in the background.
// Also the programs that type a secret instead.
// It reports outcomes as values, and its caller words the messages.

export { clearHandedCopy, startBackgroundTimer } from "./background.ts";
export type { Route } from "./clipboard.ts";
export { ClipboardTimer, type CopyOutcome } from "./timer.ts";
export { findTypingTool, type TypeText } from "./typing.ts";
