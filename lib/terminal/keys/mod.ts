// Turns the bytes that a terminal sends into key presses. It does no I/O.

export { hasInvalidBytes } from "./encoding.ts";
export { chordOf, type Key } from "./key.ts";
export { KeyDecoder } from "./key_decoder.ts";
export { type ParsedKey, parseKey, type ParseKeyOptions } from "./parse_key.ts";
