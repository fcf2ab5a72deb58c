// The vault's plaintext: lines, records, history and merging.
// It is pure: no input or output, and no encryption.
// Doors: folders.ts, fuzzy.ts, search.ts, sites.ts, tree.ts

export * from "./access_log.ts";
export * from "./entry_table.ts";
export * from "./files.ts";
export * from "./line.ts";
export * from "./line_ids.ts";
export * from "./line_list.ts";
export * from "./names.ts";
export * from "./record.ts";
export type * from "./types.ts";
