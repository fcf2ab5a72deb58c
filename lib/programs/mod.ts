// Hands secrets to other programs: in their environment, in a template, and through git's
// credential protocol. It is given entries, and opens no vault.
// Doors: git_credential.ts, template.ts

export { runCommand, StartError } from "./command.ts";
export { readEnvFile } from "./env_file.ts";
export { isReference, type Lookup, resolveVariables, secretPart } from "./references.ts";
export { startState } from "./start_state.ts";
