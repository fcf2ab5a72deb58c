import type { Key } from "./key.ts";
import { characterKey, csiKey, type PartialKey, ss3Key, UNKNOWN } from "./key_sequences.ts";

/** A key and how many bytes it took. */
export interface ParsedKey {
  /** The key. */
  readonly key: Key;
  /** The number of bytes to drop before parsing the next one; at least 1. */
  readonly length: number;
}

/** Options of {@linkcode parseKey}. */
export interface ParseKeyOptions {
  /** No more bytes are coming, so decide now: a lone ESC is the Escape key. */
  flush?: boolean;
}

/** A key and its length in bytes, or `undefined` if more bytes are needed. */
type Match = [key: PartialKey, length: number] | undefined;

const BEL = 0x07;
const ESC = 0x1b;
/** The bytes after ESC that start a CSI and an SS3 sequence: `[` and `O`. */
const [CSI, SS3] = [0x5b, 0x4f];
const BACKSLASH = 0x5c;
/** The bytes that open a bracketed paste: `ESC [ 200 ~`. */
export const PASTE_START: readonly number[] = [ESC, 0x5b, 0x32, 0x30, 0x30, 0x7e];
/** The bytes that close it: `ESC [ 201 ~`. */
export const PASTE_END: readonly number[] = [ESC, 0x5b, 0x32, 0x30, 0x31, 0x7e];
// A sequence that never ends must not be collected for ever.
const MAX_SEQUENCE = 4096;

/**
 * Reads the first key in what a terminal sent. Bytes that are no key come back as `unknown`, with
 * no text.
 *
 * @returns `undefined` if the bytes are empty, or are only the start of a key and `flush` is off.
 */
export function parseKey(bytes: Uint8Array, options: ParseKeyOptions = {}): ParsedKey | undefined {
  const match = bytes.length === 0 ? undefined : matchKey(bytes, options.flush ?? false);
  if (!match) return undefined;
  const [{ name, text = "", ctrl = false, alt = false, meta = false, shift = false }, length] =
    match;
  const raw = new Uint8Array(bytes.subarray(0, length));
  const typed = ctrl || alt || meta ? "" : text;
  return { key: { name, text: typed, ctrl, alt, meta, shift, raw }, length };
}

/** Whether `marker` stands in `bytes` at `index`. */
export function matchesAt(bytes: Uint8Array, marker: readonly number[], index: number): boolean {
  return marker.every((byte, offset) => bytes[index + offset] === byte);
}

function matchKey(bytes: Uint8Array, flush: boolean): Match {
  if (bytes[0] !== ESC) return matchCharacter(bytes, flush);
  if (bytes.length === 1) return flush ? [{ name: "escape" }, 1] : undefined;
  if (bytes[1] === ESC) return matchDoubleEscape(bytes, flush);
  const introducer = String.fromCharCode(bytes[1]);
  if ("[O]P_".includes(introducer)) {
    if (bytes.length === 2 && !flush) return undefined;
    if (bytes[2] >= 0x20 && bytes[2] < 0x7f) {
      if (matchesAt(bytes, PASTE_START, 0)) return matchPaste(bytes, flush);
      const match = "[O".includes(introducer) ? matchSequence(bytes) : matchString(bytes);
      return match ?? (flush ? [UNKNOWN, bytes.length] : undefined);
    }
  }
  return withAlt(matchCharacter(bytes.subarray(1), flush));
}

function withAlt(match: Match): Match {
  return match && [match[0] === UNKNOWN ? UNKNOWN : { ...match[0], alt: true }, match[1] + 1];
}

/**
 * rxvt sends Alt with a special key as ESC and then that key. Otherwise the first ESC is Escape.
 */
function matchDoubleEscape(bytes: Uint8Array, flush: boolean): Match {
  if (bytes.length === 2 && !flush) return undefined;
  const rest = bytes.subarray(1);
  if ((rest[1] === CSI || rest[1] === SS3) && !matchesAt(rest, PASTE_START, 0)) {
    return withAlt(matchKey(rest, flush));
  }
  return [{ name: "escape" }, 1];
}

/** One UTF-8 character. A byte that cannot be part of one is `unknown`. */
function matchCharacter(bytes: Uint8Array, flush: boolean): Match {
  const lead = bytes[0];
  if (lead < 0x80) return [characterKey(lead), 1];
  if (lead < 0xc2 || lead > 0xf4) return [UNKNOWN, 1];
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let code = lead & (0x7f >> length);
  for (let i = 1; i < length; i++) {
    if (i === bytes.length) return flush ? [UNKNOWN, i] : undefined;
    if ((bytes[i] & 0xc0) !== 0x80) return [UNKNOWN, i];
    code = (code << 6) | (bytes[i] & 0x3f);
  }
  const overlong = code < (length === 4 ? 0x10000 : length === 3 ? 0x800 : 0x80);
  return [overlong ? UNKNOWN : characterKey(code), length];
}

/** `ESC [` or `ESC O`, parameters, and a final byte. */
function matchSequence(bytes: Uint8Array): Match {
  const isCsi = bytes[1] === CSI;
  const third = String.fromCharCode(bytes[2]);
  if (isCsi && third === "[") return matchLinuxFunctionKey(bytes);
  if (isCsi && third === "M") return matchMouseReport(bytes);
  let parameters = "";
  for (let i = 2; i < bytes.length; i++) {
    // A control key inside a broken sequence is still a key: Ctrl-C must always work.
    if (bytes[i] < 0x20 || bytes[i] > 0x7e || i === MAX_SEQUENCE) return [UNKNOWN, i];
    const char = String.fromCharCode(bytes[i]);
    if (bytes[i] >= 0x40 || (char === "$" && /^\d+$/.test(parameters))) {
      return [(isCsi ? csiKey : ss3Key)(parameters, char), i + 1];
    }
    parameters += char;
  }
}

/** The Linux console sends F1 to F5 as `ESC [ [` and a letter from A to E. */
function matchLinuxFunctionKey(bytes: Uint8Array): Match {
  if (bytes.length < 4) return undefined;
  const number = bytes[3] - 0x40;
  if (number >= 1 && number <= 5) return [{ name: `f${number}` }, 4];
  return [UNKNOWN, bytes[3] < 0x20 ? 3 : 4];
}

/** `ESC [ M` and three bytes that would pass for text. */
function matchMouseReport(bytes: Uint8Array): Match {
  const control = bytes.subarray(3, 6).findIndex((byte) => byte < 0x20);
  if (control >= 0) return [UNKNOWN, 3 + control];
  return bytes.length < 6 ? undefined : [UNKNOWN, 6];
}

/** A terminal's reply to a query (OSC, DCS or APC), which ends with BEL or `ESC \`. */
function matchString(bytes: Uint8Array): Match {
  for (let i = 2; i < bytes.length; i++) {
    if (bytes[i] === BEL) return [UNKNOWN, i + 1];
    if (bytes[i] === ESC && i + 1 === bytes.length) return undefined;
    if (bytes[i] === ESC && bytes[i + 1] === BACKSLASH) return [UNKNOWN, i + 2];
    if (bytes[i] < 0x20 || i === MAX_SEQUENCE) return [UNKNOWN, i];
  }
}

function matchPaste(bytes: Uint8Array, flush: boolean): Match {
  let end = bytes.indexOf(ESC, PASTE_START.length);
  while (end >= 0 && !matchesAt(bytes, PASTE_END, end)) end = bytes.indexOf(ESC, end + 1);
  if (end < 0 && !flush) return undefined;
  const body = bytes.subarray(PASTE_START.length, end < 0 ? undefined : end);
  return [
    { name: "paste", text: validText(body) },
    end < 0 ? bytes.length : end + PASTE_END.length,
  ];
}

/** Decodes UTF-8 and leaves out what is invalid, where `TextDecoder` would invent a character. */
function validText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    let text = "";
    for (let i = 0; i < bytes.length;) {
      const [key, length] = matchCharacter(bytes.subarray(i), true)!;
      text += bytes[i] < 0x80 ? String.fromCharCode(bytes[i]) : key.text ?? "";
      i += length;
    }
    return text;
  }
}
