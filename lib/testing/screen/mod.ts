// The emulated terminal: what a person would see, screenshots of it, and the bytes that keys send.

export { encodeKey, encodePaste } from "./key_encoding.ts";
export { markSecrets, redactedScreen } from "./redaction.ts";
export { type Cell, type Cursor, Screen, TERMINAL_TYPE, trimRows } from "./screen.ts";
export { screenshot } from "./screenshot.ts";
