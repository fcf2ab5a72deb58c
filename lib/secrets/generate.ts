import { checkCount, pick } from "./random.ts";

/** The most characters in a generated password. */
export const MAX_GENERATED_LENGTH = 4096;

const LETTERS_AND_DIGITS = [
  "abcdefghijklmnopqrstuvwxyz",
  "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
  "0123456789",
];
// No quote, backslash or space: forms and configuration files mangle those.
const SYMBOLS = "!#$%&()*+,-./:;<=>?@[]^_{|}~";

/** Options of {@linkcode generatePassword}. */
export interface GeneratePasswordOptions {
  /** How many characters, from 1 to 4,096. The default is 24. */
  length?: number;
  /** Whether to use punctuation beside letters and digits. The default is true. */
  symbols?: boolean;
}

/**
 * Makes a password from the system's random source. As sites demand, it has a small letter, a
 * capital, a digit and a symbol, if it has room for them. All such passwords are equally likely.
 */
export function generatePassword(options: GeneratePasswordOptions = {}): string {
  const { length = 24, symbols = true } = options;
  checkCount(length, MAX_GENERATED_LENGTH, "a password's length");
  const kinds = symbols ? [...LETTERS_AND_DIGITS, SYMBOLS] : LETTERS_AND_DIGITS;
  while (true) {
    // Drawing the whole password again keeps the choice even; patching one character would not.
    const chars = pick(kinds.join(""), length);
    const complete = kinds.every((kind) => chars.some((char) => kind.includes(char)));
    if (complete || length < kinds.length) return chars.join("");
  }
}
