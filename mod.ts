/**
 * tuck as a library: the vault, terminal input, and the functions behind the commands. Importing
 * it has no side effect and needs no permission.
 *
 * @module
 */

export * from "./lib/vault/mod.ts";
export * from "./lib/terminal/mod.ts";
export * from "./lib/secrets/mod.ts";
export * from "./lib/exchange/mod.ts";
export * from "./lib/sync/mod.ts";
