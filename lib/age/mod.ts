// The age file format: armor, the header, and each kind of key. It knows nothing of entries.
//
//   scrypt/  passphrases
//   ssh/     SSH keys, loaded only when one is used
//   plugin/  keys behind an age-plugin-NAME program, loaded only when one is used

export * from "./age_file.ts";
export { givenDialog } from "./given_dialog.ts";
export type * from "./key.ts";
export * from "./key_file.ts";
export * from "./key_kinds.ts";
export * from "./scrypt/stanza.ts";
export * from "./scrypt/scrypt.ts";
