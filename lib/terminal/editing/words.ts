import { graphemes } from "../text/mod.ts";

const WORD = /^[\p{L}\p{N}]/u;
/** Pass as `inWord` to make a word any run of non-blanks, as Ctrl-W does. */
export const NOT_BLANK = /^\S/;

/** Where the word before `index` starts. */
export function wordStart(text: string, index: number, inWord = WORD): number {
  return index - lengthThroughWord([...graphemes(text.slice(0, index))].reverse(), inWord);
}

/** Where the word after `index` ends. */
export function wordEnd(text: string, index: number): number {
  return index + lengthThroughWord(graphemes(text.slice(index)), WORD);
}

/** The text in lower case, but for the start of its first word. */
export function capitalised(text: string): string {
  return text.toLowerCase().replace(/[\p{L}\p{N}]/u, (first) => first.toUpperCase());
}

/** The length of the first word in `characters`, plus that of whatever precedes it. */
function lengthThroughWord(characters: Iterable<string>, inWord: RegExp): number {
  let length = 0;
  let started = false;
  for (const character of characters) {
    if (inWord.test(character)) started = true;
    else if (started) break;
    length += character.length;
  }
  return length;
}
