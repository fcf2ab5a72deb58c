// The frame of the command line: the table of commands, arguments, help, output and exit codes.
// Doors: main.ts, clip.ts, keyboard.ts, generator_flags.ts, new_value.ts, merge_report.ts, view.ts
// Doors: completion_scripts.ts, entry_rows.ts, pick.ts, qr_code.ts

export { atMostOne, UsageError, wholeNumber } from "./arguments.ts";
export type { Context } from "./context.ts";
export * from "./output.ts";
export type { Flags } from "./table.ts";
export * from "./vault_access.ts";
