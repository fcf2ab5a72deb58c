// Talking to a person at a terminal: raw mode, keys, line editing and prompts, with a line of a
// pipe as the fallback. It imports no other folder, and needs no permission.
// Doors: abortable.ts, confirm.ts, device.ts, errors.ts, field_view.ts, graphemes.ts, key.ts
// Doors: keyboard.ts, limits.ts, line_editor.ts, output.ts, permissions.ts, printable.ts
// Doors: read_line.ts, read_password.ts, screen.ts, secret_editor.ts, select.ts, system.ts
// Doors: system_terminal.ts, terminal.ts, text.ts

export { confirm, type ConfirmOptions } from "./confirm.ts";
export { createPrompts, type Prompts } from "./create_prompts.ts";
export type { DeviceEvent, Display, Output, Size, TerminalDevice } from "./device.ts";
export {
  EndOfInputError,
  InputError,
  InterruptedError,
  type InterruptSignal,
  InvalidAnswerError,
  MismatchError,
  NoTerminalError,
  TooLongError,
} from "./errors.ts";
export { chordOf, type Key } from "./key.ts";
export type { RawMode, RedrawReason } from "./keyboard.ts";
export { LineEditor, type LineEditorOptions } from "./line_editor.ts";
export { type ParsedKey, parseKey, type ParseKeyOptions } from "./parse_key.ts";
export { printable } from "./printable.ts";
export type { PromptOptions } from "./prompt.ts";
export { readLine, type ReadLineOptions } from "./read_line.ts";
export { readPassword, type ReadPasswordOptions } from "./read_password.ts";
export type { Position, Screen } from "./screen.ts";
export { select, type SelectOptions } from "./select.ts";
export { type StreamPair, streamTerminal, type StreamTerminalOptions } from "./stream_terminal.ts";
export { controllingTerminal, standardTerminal } from "./system_terminal.ts";
export { type KeysOptions, Terminal } from "./terminal.ts";
export { visibleWidth } from "./text.ts";
