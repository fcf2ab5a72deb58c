// Finding entries by the words that a person types, and listing them in columns.

export { aligned, entryRows } from "./entry_rows.ts";
export { matchingEntries, pickEntry } from "./pick.ts";
