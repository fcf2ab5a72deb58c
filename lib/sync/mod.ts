export { type SyncReport, syncVault } from "./sync.ts";
