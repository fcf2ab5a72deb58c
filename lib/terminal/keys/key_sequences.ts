import type { Key } from "./key.ts";

/** What some bytes mean. Whatever is left out is empty or false. */
export type Meaning = Pick<Key, "name"> & Partial<Omit<Key, "raw">>;

/** The meaning of bytes that are no key. */
export const UNKNOWN: Meaning = { name: "unknown" };

const BY_LETTER: Record<string, string> = {
  A: "up",
  B: "down",
  C: "right",
  D: "left",
  E: "clear",
  F: "end",
  H: "home",
  P: "f1",
  Q: "f2",
  R: "f3",
  S: "f4",
};

// deno-fmt-ignore
const BY_NUMBER: Record<string, string> = {
  1: "home", 2: "insert", 3: "delete", 4: "end", 5: "pageup", 6: "pagedown", 7: "home", 8: "end",
  11: "f1", 12: "f2", 13: "f3", 14: "f4", 15: "f5", 17: "f6", 18: "f7", 19: "f8", 20: "f9",
  21: "f10", 23: "f11", 24: "f12", 25: "f13", 26: "f14", 28: "f15", 29: "f16", 31: "f17",
  32: "f18", 33: "f19", 34: "f20",
};

// rxvt gives the modifiers of a numbered key in its last byte.
const BY_SUFFIX: Record<string, Partial<Meaning>> = {
  "~": {},
  "$": { shift: true },
  "^": { ctrl: true },
  "@": { ctrl: true, shift: true },
};

const BY_CODE: Record<number, string> = {
  0x08: "backspace",
  0x09: "tab",
  0x0a: "enter",
  0x0d: "enter",
  0x1b: "escape",
  0x7f: "backspace",
};

// The kitty protocol numbers the keypad from 57399: first what types a character, then the rest.
const KEYPAD_TEXT = "0123456789./*-+\r=,";
const KEYPAD_NAMES = "left right up down pageup pagedown home end insert delete clear".split(" ");

/** The key that sends this one code point. */
export function characterKey(code: number): Meaning {
  if (code in BY_CODE) return { name: BY_CODE[code] };
  if (code === 0) return { name: "space", ctrl: true };
  if (code < 0x20) return { name: String.fromCharCode(code + 0x40).toLowerCase(), ctrl: true };
  if (code >= 0x80 && code < 0xa0) return UNKNOWN;
  if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return UNKNOWN;
  const text = String.fromCodePoint(code);
  const name = text.toLowerCase();
  return { name: text === " " ? "space" : name, text, shift: name !== text };
}

/** Adds xterm's modifier parameter, which is one more than a set of bits. */
function modified(key: Meaning, parameter = "1"): Meaning {
  const bits = Math.max(0, Number(parameter) - 1);
  if (key === UNKNOWN) return key;
  return {
    ...key,
    shift: key.shift || (bits & 1) !== 0,
    alt: (bits & 2) !== 0,
    ctrl: key.ctrl || (bits & 4) !== 0,
    meta: (bits & 8) !== 0,
  };
}

/** A key by its number. In the private-use area that is no character, but a key such as Shift. */
function numberedKey(code: number, modifiers = "1"): Meaning {
  if (code < 0xe000 || code > 0xf8ff) {
    const key = characterKey(code);
    // A letter is numbered in lower case, whatever Shift (1) and Caps Lock (64) make of it.
    const isCapital = [1, 64].includes((Number(modifiers) - 1) & 65);
    return isCapital && key.text ? { ...key, text: key.text.toUpperCase() } : key;
  }
  if (code === 57362) return { name: "pause" };
  if (code >= 57376 && code <= 57383) return { name: `f${code - 57376 + 13}` };
  const character = KEYPAD_TEXT[code - 57399];
  if (character) return characterKey(character.charCodeAt(0));
  return named(KEYPAD_NAMES[code - 57399 - KEYPAD_TEXT.length]);
}

function named(name: string | undefined): Meaning {
  return name === undefined ? UNKNOWN : { name };
}

/** The key that sends `ESC [`, these parameters and this final byte. */
export function csiKey(parameters: string, final: string): Meaning {
  if (!/^[\d;]*$/.test(parameters)) return UNKNOWN;
  if (parameters === "") {
    // The Linux console's Pause and keypad 5, and rxvt's shifted arrows.
    if (final === "P") return { name: "pause" };
    if (final === "G") return { name: "clear" };
    if ("abcd".includes(final)) return { name: BY_LETTER[final.toUpperCase()], shift: true };
  }
  const [first, modifiers, third] = parameters.split(";");
  // xterm's two ways to report a modified character.
  if (final === "u" && first) return modified(numberedKey(Number(first), modifiers), modifiers);
  if (final === "~" && first === "27" && third) {
    return modified(characterKey(Number(third)), modifiers);
  }
  if (final in BY_SUFFIX && first in BY_NUMBER) {
    return modified({ name: BY_NUMBER[first], ...BY_SUFFIX[final] }, modifiers);
  }
  if (first !== "" && first !== "1") return UNKNOWN;
  return modified(
    final === "Z" ? { name: "tab", shift: true } : named(BY_LETTER[final]),
    modifiers,
  );
}

/** The key that sends `ESC O`, these parameters and this final byte. */
export function ss3Key(parameters: string, final: string): Meaning {
  if (!/^[\d;]*$/.test(parameters)) return UNKNOWN;
  if ("abcd".includes(final)) return { name: BY_LETTER[final.toUpperCase()], ctrl: true };
  // In application mode the keypad sends its character plus 0x40.
  if (/[Mj-y]/.test(final)) return characterKey(final.charCodeAt(0) - 0x40);
  return modified(named(BY_LETTER[final]), parameters.split(";").at(-1));
}
