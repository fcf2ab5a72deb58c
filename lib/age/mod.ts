// The age container: armor, the header, each kind of key, and scrypt.
// It knows nothing of entries.

export * from "./age_file.ts";
export { givenDialog } from "./given_dialog.ts";
export type * from "./key.ts";
export * from "./key_file.ts";
export * from "./key_kinds.ts";
export * from "./passphrase_stanza.ts";
export * from "./scrypt.ts";
