// The `Terminal` class and the devices under it (stdin, /dev/tty or a pair of streams): raw mode,
// signals, type-ahead and the alternate screen.

export type { DeviceEvent, Display, Output, Size, TerminalDevice } from "./device.ts";
export type { RawMode, RedrawReason } from "./keyboard.ts";
export { holdPrints, onPrint } from "./printing.ts";
export { moveTo, type Position, type Screen } from "./screen.ts";
export { type StreamPair, streamTerminal, type StreamTerminalOptions } from "./stream_terminal.ts";
export { systemOf } from "./system.ts";
export { controllingTerminal, standardTerminal } from "./system_terminal.ts";
export { type KeysOptions, Terminal } from "./terminal.ts";
