// Talking to a person at a terminal: raw mode, keys, line editing and prompts, with a line of a
// pipe as the fallback. It imports no other folder, and needs no permission. This file is
// its public API; the rest of tuck uses the sub-folders' mod.ts.
//
// Imported directly, so that a command that asks nothing loads no prompt and no device:
// Doors: abortable.ts, errors.ts, device/output.ts, text/printable.ts

export {
  controllingTerminal,
  type DeviceEvent,
  type Display,
  type KeysOptions,
  type Output,
  type Position,
  type RawMode,
  type RedrawReason,
  type Screen,
  type Size,
  standardTerminal,
  type StreamPair,
  streamTerminal,
  type StreamTerminalOptions,
  Terminal,
  type TerminalDevice,
} from "./device/mod.ts";
export { LineEditor, type LineEditorOptions } from "./editing/mod.ts";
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
export { chordOf, type Key, type ParsedKey, parseKey, type ParseKeyOptions } from "./keys/mod.ts";
export {
  confirm,
  type ConfirmOptions,
  createPrompts,
  type PromptOptions,
  type Prompts,
  readLine,
  type ReadLineOptions,
  readPassword,
  type ReadPasswordOptions,
  select,
  type SelectOptions,
} from "./prompts/mod.ts";
export { printable, visibleWidth } from "./text/mod.ts";
