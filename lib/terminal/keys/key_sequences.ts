import type { Key } from "./key.ts";

/** A key without its bytes. An omitted field means empty or false. */
export type PartialKey = Pick<Key, "name"> & Partial<Omit<Key, "raw">>;

/** The result for bytes that are not a key. */
export const UNKNOWN: PartialKey = { name: "unknown" };

// The bits of a modifier parameter.
const [SHIFT, ALT, CTRL, META, CAPS_LOCK] = [1, 2, 4, 8, 64];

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
const BY_SUFFIX: Record<string, Partial<PartialKey>> = {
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

// The kitty protocol's numbers for special keys. The keypad's start with those that type text.
const KITTY = { pause: 57362, f13: 57376, f20: 57383, keypad: 57399 };
const KEYPAD_TEXT = "0123456789./*-+\r=,";
const KEYPAD_NAMES = "left right up down pageup pagedown home end insert delete clear".split(" ");

/** The key that sends this one code point. */
export function characterKey(code: number): PartialKey {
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
function modified(key: PartialKey, parameter = "1"): PartialKey {
  const bits = Math.max(0, Number(parameter) - 1);
  if (key === UNKNOWN) return key;
  return {
    ...key,
    shift: key.shift || (bits & SHIFT) !== 0,
    alt: (bits & ALT) !== 0,
    ctrl: key.ctrl || (bits & CTRL) !== 0,
    meta: (bits & META) !== 0,
  };
}

/**
 * The key in a `CSI number u` sequence. A number in Unicode's private-use area is a special key.
 */
function numberedKey(code: number, modifiers = "1"): PartialKey {
  if (code < 0xe000 || code > 0xf8ff) {
    const key = characterKey(code);
    // A letter is always sent in lower case. Shift or Caps Lock, but not both, makes it a capital.
    const held = (Number(modifiers) - 1) & (SHIFT | CAPS_LOCK);
    const isCapital = held === SHIFT || held === CAPS_LOCK;
    return isCapital && key.text ? { ...key, text: key.text.toUpperCase() } : key;
  }
  if (code === KITTY.pause) return { name: "pause" };
  if (code >= KITTY.f13 && code <= KITTY.f20) return { name: `f${code - KITTY.f13 + 13}` };
  const character = KEYPAD_TEXT[code - KITTY.keypad];
  if (character) return characterKey(character.charCodeAt(0));
  return named(KEYPAD_NAMES[code - KITTY.keypad - KEYPAD_TEXT.length]);
}

function named(name: string | undefined): PartialKey {
  return name === undefined ? UNKNOWN : { name };
}

/** The key that sends `ESC [`, these parameters and this final byte. */
export function csiKey(parameters: string, final: string): PartialKey {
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
export function ss3Key(parameters: string, final: string): PartialKey {
  if (!/^[\d;]*$/.test(parameters)) return UNKNOWN;
  if ("abcd".includes(final)) return { name: BY_LETTER[final.toUpperCase()], ctrl: true };
  // In application mode the keypad sends its character plus 0x40.
  if (/[Mj-y]/.test(final)) return characterKey(final.charCodeAt(0) - 0x40);
  return modified(named(BY_LETTER[final]), parameters.split(";").at(-1));
}
