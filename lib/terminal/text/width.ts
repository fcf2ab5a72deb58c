import { eastAsianWidth } from "npm:get-east-asian-width@1.7.0";
import { graphemes, isPrintableAscii } from "./graphemes.ts";

// Colours and other CSI sequences, and OSC strings such as links.
// deno-lint-ignore no-control-regex
const ESCAPE_SEQUENCE = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)/g;
// The last range is the vowels and finals of decomposed Hangul.
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\p{Cc}\u1160-\u11ff]/u;
const EMOJI = /^(?:\p{Emoji_Presentation}|\p{Emoji}(?:\ufe0f|\p{Emoji_Modifier}))/u;
const SOFT_HYPHEN = "\u00ad";

/** The columns that one grapheme takes. */
export function graphemeWidth(grapheme: string): number {
  if (isPrintableAscii(grapheme)) return grapheme.length;
  if (EMOJI.test(grapheme)) return 2;
  let width = 0;
  for (const char of grapheme) {
    if (char === SOFT_HYPHEN || !ZERO_WIDTH.test(char)) {
      width += eastAsianWidth(char.codePointAt(0)!);
    }
  }
  return width;
}

/** The text without its colours and other escape sequences. */
export function withoutEscapes(text: string): string {
  return text.replace(ESCAPE_SEQUENCE, "");
}

/**
 * The columns that one row of text takes in a terminal: two for a wide character or an emoji, none
 * for a combining mark, a control character or an ANSI colour.
 */
export function visibleWidth(text: string): number {
  const bare = withoutEscapes(text);
  if (isPrintableAscii(bare)) return bare.length;
  let width = 0;
  for (const grapheme of graphemes(bare)) width += graphemeWidth(grapheme);
  return width;
}
