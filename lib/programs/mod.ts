// Hands secrets to other programs: in their environment, and through git's credential protocol.
// It is given entries, and opens no vault.
// Doors: env_file.ts, git_credential.ts

export { runCommand, StartError } from "./command.ts";
export { isReference, type Lookup, resolveReferences } from "./references.ts";
