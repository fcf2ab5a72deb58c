// Git as transport: it fetches the remote's copy of the vault, and publishes the merged one.
// What a merge yields, and who may read it, is for `trust` to decide.

export { GitTransport } from "./git_transport.ts";
export { syncFile, type SyncOptions, type SyncReport, syncVault } from "./sync.ts";
