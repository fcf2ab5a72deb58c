const ASCII = /^[ -~]*$/;

// Built on first use: that takes longer than most prompts run, and ASCII text does not need it.
let segmenter: Intl.Segmenter | undefined;

/** Whether each UTF-16 unit of the text is one character, one column wide. */
export function isPrintableAscii(text: string): boolean {
  return ASCII.test(text);
}

function segments(text: string): Intl.Segments {
  return (segmenter ??= new Intl.Segmenter()).segment(text);
}

/** The characters of the text as a person counts them. */
export function* graphemes(text: string): Generator<string> {
  if (isPrintableAscii(text)) return yield* text;
  for (const { segment } of segments(text)) yield segment;
}

/** Where the grapheme before `index` starts. */
export function previousBoundary(text: string, index: number): number {
  if (index <= 0) return 0;
  return isPrintableAscii(text) ? index - 1 : segments(text).containing(index - 1)!.index;
}

/** Where the grapheme at `index` ends. */
export function nextBoundary(text: string, index: number): number {
  if (index >= text.length) return text.length;
  if (isPrintableAscii(text)) return index + 1;
  const found = segments(text).containing(index)!;
  return found.index + found.segment.length;
}
