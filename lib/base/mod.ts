// What every other folder uses: errors, limits, bytes, exact JSON, and the wording of messages.
// It knows nothing of vaults, entries or terminals.
// Doors: debugger.ts, file_stamp.ts, git.ts, new_file.ts, runtime_variables.ts, salsa.ts, sha256.ts

export * from "./bytes.ts";
export * from "./clock.ts";
export * from "./environment.ts";
export * from "./errors.ts";
export * from "./json.ts";
export * from "./limits.ts";
export * from "./retry.ts";
export * from "./suggestions.ts";
export * from "./text_file.ts";
export * from "./wording.ts";
