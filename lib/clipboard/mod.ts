// The clipboard programs, and the timer that clears a secret from them.
// It reports what it saw, and leaves the words to its caller.

export type { Route } from "./clipboard.ts";
export { ClipboardTimer, type Ending } from "./timer.ts";
