// The clipboard programs, and the timer that clears a secret from them.
// It reports outcomes as values, and its caller words the messages.

export type { Route } from "./clipboard.ts";
export { ClipboardTimer, type CopyOutcome } from "./timer.ts";
