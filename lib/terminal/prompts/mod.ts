// The prompts. Each has a public function, such as read_line.ts, that also handles piped input, and
// an interactive part, such as line_prompt.ts, that is loaded only for a terminal.

export { confirm, type ConfirmOptions } from "./confirm.ts";
export { createPrompts, type Prompts } from "./create_prompts.ts";
export type { PromptOptions } from "./prompt.ts";
export { readLine, type ReadLineOptions } from "./read_line.ts";
export { readPassword, type ReadPasswordOptions, readPasswordReadings } from "./read_password.ts";
export { select, type SelectOptions } from "./select.ts";
