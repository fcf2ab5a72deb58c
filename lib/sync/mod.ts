// Git as transport. What a merge yields, and who may read it, is for `trust` to decide. The remote
// chooses everything in the clone, so a sync has two separate steps:
//
//   git_transport.ts  reads the vault from one fetched commit, and pushes a commit
//   other_files.ts    afterwards writes the plain changes to the clone's other files, and no others

export { GitTransport } from "./git_transport.ts";
export { setUpClone } from "./setup.ts";
export { syncFile, type SyncOptions, type SyncReport, syncVault } from "./sync.ts";
