// Finding entries by the words that a person types, listing them in columns, and choosing one.

export { aligned, entryRows } from "./entry_rows.ts";
export { matchingEntries } from "./matching.ts";
export { chooseInMenu } from "./menu.ts";
export { chooseEntry, type Chooser, inList, nameFromScript, openLive, pickEntry } from "./pick.ts";
