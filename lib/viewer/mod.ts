// The full-screen viewer: a pure `update` and `render`, and a thin loop around them.
// It reaches the vault and the clipboard only through its host.

export type { Copied, ExitReason } from "./state.ts";
export { type AskPassphrase, runViewer, type ViewerHost } from "./viewer.ts";
